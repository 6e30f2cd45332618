// class-validator 0.13 to 0.15, with class-transformer for nested types.
import { types } from 'node:util';
import { callLibrary } from '../../closure/library-calls';
import { exportsOf, loadedModules } from '../../closure/modules';
import {
  entriesOf,
  findDescriptor,
  isFunction,
  itemsOf,
  labelOf,
  mapGet,
  nameOf,
  ownDescriptor,
  prototypeOf,
  read,
  sourceOf,
  textOf,
} from '../../closure/reflect';
import type { Call, Converted, Inspection, Recognizer, SchemaContext, Term } from '../../contracts/recognizer';
import { nullable } from '../../schema/combine';
import { compact, DATE_TIME, INTEGER, NUMBER, objectOf, type Schema, STRING } from '../../schema/schema';
import { bound, enumValues, listed, multipleOf, shape, size, tighten } from './keywords';
import { CHECKS } from './validator-js';

const LIST: Schema = { type: 'array' };
const ISSUE = objectOf([
  ['property', STRING, true],
  ['constraints', { type: 'object', additionalProperties: STRING }],
]);

/** `ValidateNested` alone, like `Allow`, lets a missing value through. */
const ALLOWS_MISSING = ['nestedValidation', 'whitelistValidation'];
const RETURNED_NAME = /(?:=>|return)\s*([\w$]+)(?:\.([\w$]+))?[\s;}]*$/;
const TRANSFORMER_STORAGE = /class-transformer[\\/](?:cjs[\\/])?storage\.js$/;
const CALLS_PLAIN_TO_INSTANCE = /^function [\w$]*\([^)]*\)\s*\{\s*return [\w$]+\.plainTo(?:Instance|Class)\(/;
const CALLS_VALIDATOR = /\.Validator\)\.(validate(?:Sync|OrReject)?)\(/;
const TESTS_NOT_NULL = /!==\s*null/;

const DECORATORS: Record<string, (constraints: unknown[]) => Schema> = {
  ...CHECKS,
  isString: () => STRING,
  isInt: () => INTEGER,
  isNumber: () => NUMBER,
  isDate: () => DATE_TIME,
  isObject: () => ({ type: 'object' }),
  isArray: () => LIST,
  isNumberString: () => STRING,
  isDecimal: () => STRING,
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

const classesOf = (type: unknown): unknown[] =>
  isFunction(type) && nameOf(type) !== '' ? [...classesOf(prototypeOf(type)), type] : [];
const decoratorName = (decorator: unknown): unknown => read(decorator, 'name') ?? read(decorator, 'type');
const isEach = (decorator: unknown): boolean => read(decorator, 'each') === true;

/** class-validator keeps its decorators in one store on the global object. */
function decoratorsOf(type: unknown): unknown[] {
  const all = read(ownDescriptor(globalThis, 'classValidatorMetadataStorage')?.value, 'validationMetadatas');
  if (!all) return [];
  return classesOf(type).flatMap((each) =>
    types.isMap(all) ? itemsOf(mapGet(all, each)) : itemsOf(all).filter((entry) => read(entry, 'target') === each),
  );
}

/** What `() => Address` or `() => module.Address` would return, read from its closure. */
function returnedBy(thunk: unknown, inspection: Inspection): unknown {
  const [, name, member] = RETURNED_NAME.exec(sourceOf(thunk)) ?? [];
  if (name === undefined) return undefined;
  const value = inspection.variable(thunk, name) ?? { String, Number, Boolean, Date }[name];
  if (member === undefined) return value;
  const descriptor = findDescriptor(value, member);
  return descriptor?.get ? returnedBy(descriptor.get, inspection) : descriptor?.value;
}

function declaredType(type: unknown, property: string, inspection: Inspection): unknown {
  const stores = loadedModules()
    .filter((file) => TRANSFORMER_STORAGE.test(file))
    .map((file) => read(exportsOf(file), 'defaultMetadataStorage', '_typeMetadatas'));
  const thunk = stores
    .flatMap((store) => classesOf(type).map((each) => read(mapGet(mapGet(store, each), property), 'typeFunction')))
    .findLast(isFunction);
  const getMetadata = read(Reflect, 'getMetadata');
  return (
    returnedBy(thunk, inspection) ??
    (getMetadata && callLibrary(getMetadata, Reflect, 'design:type', read(type, 'prototype'), property))
  );
}

function describe(decorators: unknown[]): Schema {
  const keywords = decorators.map((each) =>
    DECORATORS[textOf(decoratorName(each))!]?.(itemsOf(read(each, 'constraints'))),
  );
  const schema = keywords.reduce<Schema>(tighten, {});
  const needsText = schema.type === 'string' && decorators.some((each) => read(each, 'name') === 'isNotEmpty');
  return needsText ? tighten(schema, { minLength: 1 }) : schema;
}

function propertyOf(type: object, name: string, decorators: unknown[], context: SchemaContext): Converted {
  const isNested = decorators.some((each) => read(each, 'type') === 'nestedValidation');
  const nested = isNested ? context.inner(declaredType(type, name, context)).schema : undefined;
  const own = describe(decorators.filter((each) => !isEach(each)));
  const isList = own.type === 'array' || decorators.some(isEach);
  const schema = isList ? { ...LIST, ...own, items: nested ?? describe(decorators.filter(isEach)) } : (nested ?? own);
  const conditions = decorators.filter((each) => read(each, 'type') === 'conditionalValidation');
  if (conditions.length === 0) {
    return { schema, optional: decorators.every((each) => ALLOWS_MISSING.includes(read(each, 'type') as string)) };
  }
  const skipsNull =
    decorators.some((each) => decoratorName(each) === 'isOptional') ||
    conditions.every((each) => TESTS_NOT_NULL.test(sourceOf(read(each, 'constraints', '0'))));
  return { schema: skipsNull ? nullable(schema) : compact({ type: schema.type }), optional: true };
}

function check(
  call: Call,
  { convert }: Inspection,
  valid: () => Term | void,
  invalid: (errors: Term) => Term | void,
): Term {
  const [instance, options] = call.args;
  const schema = convert(call.data(call.get(instance, 'constructor')), 'input');
  const fail = (): Term | void => invalid(call.array([call.any(ISSUE, { truthy: true })]));
  if (!schema) return call.either(valid, fail);
  const skipsMissing = ['skipMissingProperties', 'skipUndefinedProperties'].some(
    (key) => read(call.data(options), key) === true,
  );
  return skipsMissing
    ? call.either(valid, () => call.validate(instance, schema, valid, fail))
    : call.validate(instance, schema, valid, fail);
}

function listErrors(call: Call, inspection: Inspection): Term {
  return check(
    call,
    inspection,
    () => call.array([]),
    (errors) => errors,
  );
}

function throwErrors(call: Call, inspection: Inspection): Term {
  return check(
    call,
    inspection,
    () => undefined,
    (errors) => call.throw(errors),
  );
}

function plainToInstance(call: Call): Term {
  const [type, plain] = call.args;
  const instance = call.invoke(call.live(Object.create), call.get(type, 'prototype'));
  return call.invoke(call.live(Object.assign), instance, plain);
}

export const classValidator: Recognizer = {
  name: 'class-validator',
  function(_, context) {
    const { source } = context;
    if (source.length > 700) return undefined;
    if (CALLS_PLAIN_TO_INSTANCE.test(source)) return plainToInstance;
    switch (CALLS_VALIDATOR.exec(source)?.[1]) {
      case 'validateOrReject':
        return (call) => call.promise(() => throwErrors(call, context));
      case 'validateSync':
        return (call) => listErrors(call, context);
      case 'validate':
        return (call) => call.promise(() => listErrors(call, context));
      default:
        return undefined;
    }
  },
  schema(value, context) {
    const decorators = decoratorsOf(value);
    if (decorators.length === 0) return undefined;
    const names = [...new Set(decorators.map((each) => labelOf(read(each, 'propertyName'))))];
    const field = (name: string): [string, Converted] => {
      const own = decorators.filter((each) => read(each, 'propertyName') === name);
      return [name, propertyOf(value, name, own, context)];
    };
    return { id: nameOf(value), schema: shape(names.map(field)) };
  },
};
