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
import { nullable } from '../../schema/combine';
import { compact, DATE_TIME, INTEGER, NUMBER, objectOf, type Schema, STRING } from '../../schema/schema';
import type { Call, Converted, Inspection, Recognizer, SchemaContext, Term } from '../../contracts/recognizer';
import { bound, enumValues, listed, multipleOf, shape, size, tighten } from './keywords';
import { CHECKS } from './validator-js';

const LIST: Schema = { type: 'array' };
const ISSUE = objectOf([
  ['property', STRING, true],
  ['constraints', { type: 'object', additionalProperties: STRING }],
]);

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
/** class-validator keeps its decorators in one store on the global object. */
function decoratorsOf(type: unknown): unknown[] {
  const all = read(ownDescriptor(globalThis, 'classValidatorMetadataStorage')?.value, 'validationMetadatas');
  return all
    ? classesOf(type).flatMap((each) =>
        types.isMap(all) ? itemsOf(mapGet(all, each)) : itemsOf(all).filter((entry) => read(entry, 'target') === each),
      )
    : [];
}

/** What `() => Address` or `() => module.Address` would return, read from its closure. */
function returnedBy(thunk: unknown, inspection: Inspection): unknown {
  const [, name, member] = /(?:=>|return)\s*([\w$]+)(?:\.([\w$]+))?[\s;}]*$/.exec(sourceOf(thunk)) ?? [];
  const value =
    name === undefined ? undefined : (inspection.variable(thunk, name) ?? { String, Number, Boolean, Date }[name]);
  const descriptor = member === undefined ? undefined : findDescriptor(value, member);
  return member === undefined ? value : descriptor?.get ? returnedBy(descriptor.get, inspection) : descriptor?.value;
}

function declaredType(type: unknown, property: string, inspection: Inspection): unknown {
  const stores = loadedModules()
    .filter((file) => /class-transformer[\\/](?:cjs[\\/])?storage\.js$/.test(file))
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

function propertyOf(type: object, name: string, decorators: unknown[], context: SchemaContext): Converted {
  const named = (wanted: string): boolean =>
    decorators.some((each) => (read(each, 'name') ?? read(each, 'type')) === wanted);
  const describe = (list: unknown[]): Schema => {
    const keywords = list.map((each) =>
      DECORATORS[textOf(read(each, 'name') ?? read(each, 'type'))!]?.(itemsOf(read(each, 'constraints'))),
    );
    const schema = keywords.reduce<Schema>(tighten, {});
    return schema.type === 'string' && list.some((each) => read(each, 'name') === 'isNotEmpty')
      ? tighten(schema, { minLength: 1 })
      : schema;
  };
  const isEach = (decorator: unknown): boolean => read(decorator, 'each') === true;
  const nested = decorators.some((each) => read(each, 'type') === 'nestedValidation')
    ? context.inner(declaredType(type, name, context)).schema
    : undefined;
  const own = describe(decorators.filter((each) => !isEach(each)));
  const isList = own.type === 'array' || decorators.some(isEach);
  const schema = isList ? { ...LIST, ...own, items: nested ?? describe(decorators.filter(isEach)) } : (nested ?? own);
  const conditions = decorators.filter((each) => read(each, 'type') === 'conditionalValidation');
  if (conditions.length > 0)
    return {
      schema:
        named('isOptional') || conditions.every((each) => /!==\s*null/.test(sourceOf(read(each, 'constraints', '0'))))
          ? nullable(schema)
          : compact({ type: schema.type }),
      optional: true,
    };
  // `ValidateNested` alone, like `Allow`, lets a missing value through.
  return {
    schema,
    optional: decorators.every((each) =>
      ['nestedValidation', 'whitelistValidation'].includes(read(each, 'type') as string),
    ),
  };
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

export const classValidator: Recognizer = {
  name: 'class-validator',
  function(_, context) {
    const { source } = context;
    if (source.length > 700) return undefined;
    if (/^function [\w$]*\([^)]*\)\s*\{\s*return [\w$]+\.plainTo(?:Instance|Class)\(/.test(source)) {
      return (call) =>
        call.invoke(
          call.live(Object.assign),
          call.invoke(call.live(Object.create), call.get(call.args[0], 'prototype')),
          call.args[1],
        );
    }
    const kind = /\.Validator\)\.(validate(?:Sync|OrReject)?)\(/.exec(source)?.[1];
    if (kind === 'validateOrReject')
      return (call) =>
        call.promise(() =>
          check(
            call,
            context,
            () => undefined,
            (errors) => call.throw(errors),
          ),
        );
    const listErrors = (call: Call): Term =>
      check(
        call,
        context,
        () => call.array([]),
        (errors) => errors,
      );
    return kind === 'validateSync'
      ? listErrors
      : kind === 'validate'
        ? (call) => call.promise(() => listErrors(call))
        : undefined;
  },
  schema(value, context) {
    const decorators = decoratorsOf(value);
    if (decorators.length === 0) return undefined;
    const names = [...new Set(decorators.map((each) => labelOf(read(each, 'propertyName'))))];
    return {
      id: nameOf(value),
      schema: shape(
        names.map((name) => [
          name,
          propertyOf(
            value,
            name,
            decorators.filter((each) => read(each, 'propertyName') === name),
            context,
          ),
        ]),
      ),
    };
  },
};
