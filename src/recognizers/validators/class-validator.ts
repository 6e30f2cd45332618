// class-validator 0.13 to 0.15, with class-transformer for nested types.
import { types } from 'node:util';
import { metadataOf } from '../../closure/library-calls';
import { exportsOf, loadedModules } from '../../closure/modules';
import {
  findDescriptor,
  isFunction,
  itemsOf,
  labelOf,
  mapGet,
  nameOf,
  prototypeOf,
  read,
  sourceOf,
} from '../../closure/reflect';
import type { Call, Converted, Inspection, Recognizer, SchemaContext, Term } from '../../contracts/recognizer';
import { escapeRegExp } from '../../regexp/source';
import { objectOf, STRING } from '../../schema/schema';
import { propertyOf, store } from './class-validator-rules';
import { shape } from './keywords';
import { behindFunction } from './leniency';

const ISSUE = objectOf([
  ['property', STRING, true],
  ['constraints', { type: 'object', additionalProperties: STRING }],
]);

const RETURNED_NAME = /(?:=>|return)\s*([\w$]+)(?:\.([\w$]+))?[\s;}]*$/;
const TRANSFORMER_STORAGE = /class-transformer[\\/](?:cjs[\\/])?storage\.js$/;
const CALLS_PLAIN_TO_INSTANCE = /^function [\w$]*\([^)]*\)\s*\{\s*return [\w$]+\.plainTo(?:Instance|Class)\(/;
const CALLS_VALIDATOR = /\.Validator\)\.(validate(?:Sync|OrReject)?)\(/;
/** How a default starts, unlike a value that a constructor is handed. */
const CONSTANT = String.raw`(?:[-\d'"\x60[{A-Z]|true|false|null|![01]|new |[\w$]+\.[A-Z])`;

const classesOf = (type: unknown): unknown[] =>
  isFunction(type) && nameOf(type) !== '' ? [...classesOf(prototypeOf(type)), type] : [];

/** A class's decorators hide those of the same kind that it inherits for the property. */
function decoratorsOf(type: unknown): unknown[] {
  const all = read(store(), 'validationMetadatas');
  if (!all) return [];
  const decorators = classesOf(type).flatMap((each) =>
    types.isMap(all) ? itemsOf(mapGet(all, each)) : itemsOf(all).filter((entry) => read(entry, 'target') === each),
  );
  const own = decorators.filter((each) => read(each, 'target') === type);
  const areAlike = (a: unknown, b: unknown): boolean =>
    ['propertyName', 'type'].every((key) => read(a, key) === read(b, key));
  return decorators.filter((each) => own.includes(each) || !own.some((other) => areAlike(each, other)));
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

/** What class-transformer keeps about a property, in one of its tables. */
function transformerEntries(table: string, type: unknown, property: string): unknown[] {
  return loadedModules()
    .filter((file) => TRANSFORMER_STORAGE.test(file))
    .map((file) => read(exportsOf(file), 'defaultMetadataStorage', table))
    .flatMap((entries) => classesOf(type).map((each) => mapGet(mapGet(entries, each), property)));
}

function declaredType(type: unknown, property: string, inspection: Inspection): unknown {
  const thunk = transformerEntries('_typeMetadatas', type, property)
    .map((entry) => read(entry, 'typeFunction'))
    .findLast(isFunction);
  return returnedBy(thunk, inspection) ?? metadataOf(read(type, 'prototype'), 'design:type', property);
}

/** Whether a new instance has a value for the property: from a class field, or from what a compiler makes of one. */
function isInitialised(type: unknown, property: string): boolean {
  const name = escapeRegExp(property);
  const field = String.raw`[{;}\n]\s*${name}\s*=(?![=>]|\s*(?:undefined|void 0))`;
  const assignment = String.raw`(?:this\.${name}\s*=|this,\s*["']${name}["'],)\s*${CONSTANT}`;
  const initialiser = new RegExp(`${field}|${assignment}`);
  return classesOf(type).some((each) => initialiser.test(sourceOf(each)));
}

function fieldOf(type: object, name: string, decorators: unknown[], context: SchemaContext): Converted {
  const isNested = decorators.some((each) => read(each, 'type') === 'nestedValidation');
  const nested = isNested ? context.inner(declaredType(type, name, context)).schema : undefined;
  const checked = propertyOf(name, decorators, nested, context);
  if (context.side === 'output') return checked;
  const transform = transformerEntries('_transformMetadatas', type, name)
    .flatMap((entries) => itemsOf(entries))
    .find((entry) => !read(entry, 'options', 'toPlainOnly'));
  // class-transformer passes over a key that is missing, so only an initialiser can fill it.
  const { schema } = transform ? behindFunction(checked, read(transform, 'transformFn')) : checked;
  return { schema, optional: checked.optional || isInitialised(type, name) };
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
  const skipsChecks = ['skipMissingProperties', 'skipUndefinedProperties', 'groups', 'strictGroups'].some((key) =>
    read(call.data(options), key),
  );
  return skipsChecks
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
      return [name, fieldOf(value, name, own, context)];
    };
    return { id: nameOf(value), schema: shape(names.map(field)) };
  },
};
