// express-validator 6 and 7. A chain only records its verdict; `validationResult` is where the app learns of it.
import { isFunction, isList, itemsOf, nameOf, read, sourceOf, textOf } from '../../closure/reflect';
import type { Call, Converted, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { boundedMatch } from '../../regexp/bounded-match';
import { both, nullable } from '../../schema/combine';
import { arrayOf, BOOLEAN, compact, INTEGER, NUMBER, objectOf, type Schema, STRING } from '../../schema/schema';
import { jsonValue } from '../json-value';
import { size, tighten } from './keywords';
import { CHECKS } from './validator-js';

const PARTS = { params: 'path', body: 'body', query: 'query', headers: 'header', cookies: 'cookie' } as const;
const FAILED = '@@express-validator';
const ISSUE = objectOf([
  ['type', STRING],
  ['value', {}],
  ['msg', {}, true],
  ['path', STRING],
  ['location', STRING],
]);
const CONVERSIONS: Record<string, Schema> = { toInt: INTEGER, toFloat: NUMBER, toBoolean: BOOLEAN };

// express-validator's own functions, without their white space.
const EXISTS = /^\w+=>(?:\w+!==(?:undefined|void0)|\w+!=null|!!\w+)$/;
const IS_STRING = /^\w+=>typeof\w+===?["']string["']$/;
const IS_OBJECT = /^\w+=>typeof\w+===?["']object["']&&\(\w+\.strict/;
const IS_BOOLEAN = /^\w+=>\{?(?:return)?\w+===(?:true|!0)\|\|\w+===(?:false|!1);?\}?$/;
const IS_ARRAY = /^\w+=>Array\.isArray\(\w+\)&&\(typeof\w+\.min/;

const DEFAULT_SANITIZER = /\[(?:undefined|void 0),\s*null,\s*NaN/;

type Part = (typeof PARTS)[keyof typeof PARTS];

const isChain = (value: unknown): boolean =>
  isFunction(value) && isList(read(value, 'builder', 'stack')) && isList(read(value, 'builder', 'fields'));

/** The checks that express-validator writes as functions of its own, known by their text. */
function ownCheck(validator: unknown, { captured }: Inspection): Schema | undefined {
  const source = sourceOf(validator).replace(/\s+/g, '');
  if (EXISTS.test(source)) return {};
  if (IS_STRING.test(source)) return STRING;
  if (IS_OBJECT.test(source)) return { type: 'object' };
  if (IS_BOOLEAN.test(source)) return BOOLEAN;
  if (!IS_ARRAY.test(source)) return undefined;
  const [options] = captured(validator);
  return { type: 'array', ...size({ type: 'array' }, read(options, 'min'), read(options, 'max')) };
}

const isNegated = (item: unknown): boolean => read(item, 'negated') === true;

function validatorKeywords(item: unknown, name: string, inspection: Inspection): Schema | undefined {
  if (isNegated(item)) return name === 'isEmpty' ? { minLength: 1 } : undefined;
  const options = read(item, 'options');
  if (options === undefined) return ownCheck(read(item, 'validator'), inspection);
  return Object.hasOwn(CHECKS, name) ? CHECKS[name]!(itemsOf(options)) : STRING;
}

/** A missing value is checked as the empty string. */
function refusesMissing(item: unknown, name: string, keywords: Schema | undefined): boolean {
  if (keywords === undefined) return false;
  if (isNegated(item)) return true;
  if (name === 'isLength') return keywords.minLength !== undefined;
  if (name === 'isEmpty') return false;
  const matchesEmpty = keywords.pattern && boundedMatch(new RegExp(keywords.pattern, 'u'), '');
  return !matchesEmpty;
}

function sanitizedType(name: string): Schema {
  return CONVERSIONS[name] ?? (name === 'toDate' ? CHECKS.isISO8601!([]) : STRING);
}

/** Lengths hold for strings only, and a length or a pattern makes it one. */
function withSettledType(schema: Schema): Schema {
  if (schema.type !== undefined && schema.type !== 'string') {
    return compact({ ...schema, minLength: undefined, maxLength: undefined });
  }
  const textRule = schema.minLength ?? schema.maxLength ?? schema.pattern;
  return textRule ? { ...STRING, ...schema } : schema;
}

function takesNull(optional: unknown): boolean {
  if (optional === 'null' || optional === 'falsy') return true;
  return read(optional, 'nullable') === true || read(optional, 'checkFalsy') === true;
}

function fieldOf(chain: unknown, inspection: Inspection): Converted {
  const optional = read(chain, 'builder', 'optional');
  let schema: Schema = {};
  let needed = false;
  let excused = Boolean(optional);
  for (const item of itemsOf(read(chain, 'builder', 'stack'))) {
    const validator = read(item, 'validator');
    const sanitizer = read(item, 'sanitizer');
    const name = nameOf(validator ?? sanitizer);
    // What follows a condition or the app's own sanitizer need not hold for what the client sent.
    if (read(item, 'condition') ?? read(item, 'chain')) break;
    if (sanitizer && read(item, 'custom')) {
      if (!DEFAULT_SANITIZER.test(sourceOf(sanitizer))) break;
      schema = compact({ ...schema, default: jsonValue(inspection.captured(sanitizer).at(-1)) });
      excused = true;
    } else if (sanitizer) {
      if (!schema.type) schema = tighten(schema, sanitizedType(name));
    } else if (validator) {
      const more = validatorKeywords(item, name, inspection);
      needed ||= refusesMissing(item, name, more);
      if (more?.type && more.type !== 'string') schema = { ...schema, type: more.type };
      schema = tighten(schema, more);
    }
  }
  schema = withSettledType(schema);
  return { schema: takesNull(optional) ? nullable(schema) : schema, optional: excused || !needed };
}

/** `a.b` and `items.*.id` as nested schemas. A wildcard demands nothing of its parent. */
function nested(path: string, field: Converted): Schema {
  const steps = path.split(/[.[\]]+/).filter((step) => step !== '');
  return steps.reduceRight<Converted>((inner, step) => {
    const isElement = step === '*' || step === '**' || /^\d+$/.test(step);
    if (isElement) return { schema: arrayOf(step === '*' ? inner.schema : {}), optional: true };
    return { schema: objectOf([[step, inner.schema, !inner.optional]]), optional: inner.optional };
  }, field).schema;
}

/** Of several locations, the one that a client would use. */
function partOf(call: Call, chain: unknown, field: string): Part {
  const parts = itemsOf(read(chain, 'builder', 'locations')).map((location) => PARTS[location as keyof typeof PARTS]);
  const mayBePath = parts.length > 1 && parts.includes('path');
  if (mayBePath && call.data(call.get(call.input('path'), field)) !== undefined) return 'path';
  const usual = ['POST', 'PUT', 'PATCH'].includes(call.route.method) ? 'body' : 'query';
  return parts.includes(usual) ? usual : (parts[0] ?? usual);
}

function schemasOf(call: Call, chains: unknown[], inspection: Inspection): Map<Part, Schema> {
  const schemas = new Map<Part, Schema>();
  for (const chain of chains.filter(isChain)) {
    for (const field of itemsOf(read(chain, 'builder', 'fields')).map((each) => textOf(each) ?? '')) {
      const part = partOf(call, chain, field);
      schemas.set(part, both(schemas.get(part) ?? {}, nested(field, fieldOf(chain, inspection)), inspection.resolve));
    }
  }
  return schemas;
}

/** Returns whether this check failed. */
function apply(call: Call, schemas: Map<Part, Schema>): Term {
  const fail = (): Term => {
    call.set(call.request, FAILED, true);
    return true;
  };
  const verdicts = [...schemas].map(([part, schema]) => call.validate(call.input(part), { schema }, () => false, fail));
  return verdicts.reduce<Term>(
    (any, failed) =>
      call.when(
        any,
        () => true,
        () => failed,
      ),
    false,
  );
}

function oneOf(call: Call, groups: unknown[], inspection: Inspection): Map<Part, Schema> {
  const options = groups.map((group) => schemasOf(call, isList(group) ? itemsOf(group) : [group], inspection));
  const parts = new Set(options.flatMap((option) => [...option.keys()]));
  return new Map([...parts].map((part) => [part, { anyOf: options.map((option) => option.get(part) ?? {}) }]));
}

function resultOf(call: Call, failed: Term): Term {
  const errors = (): Term =>
    call.when(
      failed,
      () => call.array([call.any(ISSUE, { truthy: true })]),
      () => call.array([]),
    );
  const isEmpty = (): Term =>
    call.when(
      failed,
      () => false,
      () => true,
    );
  const formatWith = (): Term => {
    const formatted = call.fn(() => call.any({ type: 'array' }));
    call.set(result, 'array', formatted);
    return result;
  };
  const raise = (): Term => {
    const props = { errors: errors(), array: call.fn(errors), mapped: call.fn(() => call.any()) };
    return call.throw(call.error(['Error'], '', props));
  };
  const result: Term = call.object({
    errors: errors(),
    isEmpty: call.fn(isEmpty),
    array: call.fn(errors),
    mapped: call.fn(() => call.any({ type: 'object', additionalProperties: ISSUE })),
    formatWith: call.fn(formatWith),
    throw: call.fn(() => call.when(failed, raise, () => undefined)),
  });
  return result;
}

function checkOf(target: unknown, inspection: Inspection): ((call: Call) => Term) | undefined {
  if (isChain(target)) return (call) => apply(call, schemasOf(call, [target], inspection));
  if (isList(target)) {
    if (!isChain(itemsOf(target)[0])) return undefined;
    return (call) => apply(call, schemasOf(call, itemsOf(target), inspection));
  }
  const run = read(target, 'run');
  const groups = sourceOf(run).includes('alternative_grouped') ? inspection.captured(run).find(isList) : undefined;
  return groups && ((call) => apply(call, oneOf(call, itemsOf(groups), inspection)));
}

export const expressValidator: Recognizer = {
  name: 'express-validator',
  function(fn, context) {
    const { source } = context;
    const isValidationResult = source.length < 500 && source.includes('.contextsKey]') && source.includes('errors');
    if (isValidationResult) return (call) => resultOf(call, call.get(call.request, FAILED));
    const check = checkOf(fn, context);
    if (!check) return undefined;
    return (call) => {
      check(call);
      return call.next();
    };
  },
  method(receiver, name, inspection) {
    const check = name === 'run' ? checkOf(receiver, inspection) : undefined;
    return check && ((call) => call.promise(() => resultOf(call, check(call))));
  },
};
