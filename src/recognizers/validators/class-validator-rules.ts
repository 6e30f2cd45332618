// What the decorators of class-validator say about one property.
import { entriesOf, itemsOf, ownDescriptor, read, sourceOf, textOf } from '../../closure/reflect';
import type { Converted, Inspection } from '../../contracts/recognizer';
import { nullable } from '../../schema/combine';
import { compact, INTEGER, isOpen, NUMBER, type Schema, STRING } from '../../schema/schema';
import { bound, enumValues, listed, multipleOf, size, tighten, union } from './keywords';
import { ISO_DATE, orAnything } from './leniency';
import { CHECKS } from './validator-js';

const LIST: Schema = { type: 'array' };
const PASSES_MISSING = new Set(['isEmpty', 'notEquals', 'isNotIn']);

// Each of these is tried on the text of a condition, without its white space.
const CONDITION = /^(?:function[\w$]*)?\(?([\w$]+)(?:,([\w$]+))?\)?(?:=>)?(?:\{return)?(.*?);?\}?$/;
const COMPARISON = /^(.+?)(!==?)(null|undefined|void0)$/;

const DECORATORS: Record<string, (constraints: unknown[]) => Schema> = {
  ...CHECKS,
  isString: () => STRING,
  isInt: () => INTEGER,
  isNumber: () => NUMBER,
  isDate: () => ISO_DATE,
  isObject: () => ({ type: 'object' }),
  isArray: () => LIST,
  isNumberString: () => STRING,
  isDecimal: () => STRING,
  isBooleanString: () => STRING,
  isPort: () => STRING,
  isLength: ([min, max]) => ({ ...STRING, ...size(STRING, min, max) }),
  minLength: ([min]) => ({ ...STRING, ...size(STRING, min, undefined) }),
  maxLength: ([max]) => ({ ...STRING, ...size(STRING, undefined, max) }),
  min: ([min]) => ({ ...NUMBER, ...bound('min', min) }),
  max: ([max]) => ({ ...NUMBER, ...bound('max', max) }),
  isPositive: () => ({ ...NUMBER, exclusiveMinimum: 0 }),
  isNegative: () => ({ ...NUMBER, exclusiveMaximum: 0 }),
  isDivisibleBy: ([divisor]) => multipleOf(divisor),
  isEnum: ([entity]) => listed(enumValues(entriesOf(entity))).schema,
  equals: ([value]) => listed([value]).schema,
  arrayMinSize: ([min]) => ({ ...LIST, ...size(LIST, min, undefined) }),
  arrayMaxSize: ([max]) => ({ ...LIST, ...size(LIST, undefined, max) }),
  arrayNotEmpty: () => ({ ...LIST, minItems: 1 }),
  arrayUnique: () => ({ ...LIST, uniqueItems: true }),
};

/** class-validator keeps its decorators in one store on the global object. */
export const store = (): unknown => ownDescriptor(globalThis, 'classValidatorMetadataStorage')?.value;

const isEach = (decorator: unknown): boolean => read(decorator, 'each') === true;
const isCondition = (decorator: unknown): boolean => read(decorator, 'type') === 'conditionalValidation';

/** Before 0.14 only a decorator's constraint has its name. */
function decoratorName(decorator: unknown): string {
  const constraint = (): unknown =>
    itemsOf(read(store(), 'constraintMetadatas')).find(
      (each) => read(each, 'target') === read(decorator, 'constraintCls'),
    );
  return textOf(read(decorator, 'name') ?? read(constraint(), 'name') ?? read(decorator, 'type')) ?? '';
}

/** Nearly all of the library's own checks refuse a missing value. What the app's do is not known. */
function refusesMissing(decorator: unknown, { variable, packageOf }: Inspection): boolean {
  const name = decoratorName(decorator);
  if (PASSES_MISSING.has(name)) return false;
  if (Object.hasOwn(DECORATORS, name) || name === 'isDefined' || name === 'isNotEmpty') return true;
  const validator = variable(read(decorator, 'constraintCls', 'prototype', 'validate'), 'validator');
  return packageOf(read(validator, 'validate')).startsWith('class-validator');
}

function describe(decorators: unknown[]): Schema {
  const keywords = decorators.map((each) => DECORATORS[decoratorName(each)]?.(itemsOf(read(each, 'constraints'))));
  const schema = keywords.reduce<Schema>(tighten, {});
  const needsText = schema.type === 'string' && decorators.some((each) => decoratorName(each) === 'isNotEmpty');
  return needsText ? tighten(schema, { minLength: 1 }) : schema;
}

/** The values that a condition skips the checks for. Undefined if it asks about more than the property's presence. */
function skippedBy(condition: unknown, property: string): unknown[] | undefined {
  if (read(condition, 'name') === 'isOptional') return [null, undefined];
  const source = sourceOf(read(condition, 'constraints', '0')).replace(/\s+/g, '');
  const [, object, value, body = ''] = CONDITION.exec(source) ?? [];
  const skipped: unknown[] = [];
  for (const term of body.split('&&')) {
    const [, subject = '', operator, other] = COMPARISON.exec(term) ?? [];
    const isOwnValue = subject === value || subject === `${object}.${property}` || subject.startsWith(`${object}[`);
    if (!isOwnValue) return undefined;
    if (operator === '!=' || other === 'null') skipped.push(null);
    if (operator === '!=' || other !== 'null') skipped.push(undefined);
  }
  return skipped;
}

function schemaOf(checks: unknown[], nested: Schema | undefined): Schema {
  const own = describe(checks.filter((each) => !isEach(each)));
  if (own.type !== 'array' && !checks.some(isEach)) return nested ?? own;
  const items = nested ?? describe(checks.filter(isEach));
  // Objects are told apart by identity, so equal ones pass as unique.
  const list = compact({ ...own, ...LIST, items, uniqueItems: nested ? undefined : own.uniqueItems });
  if (own.type === 'array') return list;
  // With `each` alone, a value that is no list is checked as an item.
  return isOpen(items) ? orAnything(list) : union([{ schema: list }, { schema: items }]).schema;
}

export function propertyOf(
  name: string,
  decorators: unknown[],
  nested: Schema | undefined,
  inspection: Inspection,
): Converted {
  const checks = decorators.filter((each) => !isCondition(each) && !read(each, 'validateIf'));
  const schema = schemaOf(checks, nested);
  const conditions = decorators.filter(isCondition).map((each) => skippedBy(each, name));
  if (conditions.includes(undefined)) return { schema: orAnything(schema), optional: true };
  const skipped = conditions.flat();
  const optional = skipped.includes(undefined) || !checks.some((each) => refusesMissing(each, inspection));
  return { schema: skipped.includes(null) ? nullable(schema) : schema, optional };
}
