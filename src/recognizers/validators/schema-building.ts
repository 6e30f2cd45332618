// A schema that is built inside a handler does not exist until the handler runs. It is built here instead, by calling
// the library's own builders with plain copies of the arguments. No function of the app is handed over, so none
// can run.
import { types } from 'node:util';
import { callLibrary, readLazily } from '../../closure/library-calls';
import {
  copyRegExp,
  entriesOf,
  findDescriptor,
  isFunction,
  isList,
  isPlainObject,
  itemsOf,
  read,
} from '../../closure/reflect';
import type { Call, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { NOT_KNOWN } from '../data';
import { isUnknownSpread } from '../json-schema';
import { MAX_ENUM } from '../json-value';
import { isJoi, isJoiRoot } from './joi';
import { isValibot } from './valibot';
import { isYup } from './yup';

const LIBRARY = /^(?:zod|(?:@hapi\/)?joi|yup|valibot)\d*$/;
/** These return a new schema and do nothing else. */
const BUILDERS = new Set(
  (
    'any unknown string number boolean date object strictObject looseObject array tuple record enum nativeEnum ' +
    'literal picklist union discriminatedUnion variant alternatives mixed null ' +
    'compile pipe shape keys items of try extend append merge concat and or pick omit partial required optional ' +
    'nullable nullish defined notRequired allow valid oneOf default describe description ' +
    'example label min max length gt gte lt lte greater less moreThan lessThan positive negative nonnegative ' +
    'nonpositive nonempty nonEmpty int integer multipleOf minLength maxLength minValue maxValue ' +
    'email url uri uuid guid regex pattern matches datetime iso isoDate alphanum hex trim lowercase uppercase ' +
    'toLowerCase toUpperCase startsWith endsWith strict strip passthrough loose catchall ' +
    'unique prefs preferences options messages message refine superRefine transform custom test when ' +
    'safeExtend objectWithRest xor oxor nand with without rename empty forbidden invalid insensitive single ' +
    'noUnknown exact nonNullable notOneOf catch readonly brand nonoptional exactOptional presence'
  ).split(' '),
);
/** Their first argument maps keys to schemas. */
const TAKES_SHAPE = new Set(
  'object strictObject looseObject objectWithRest shape keys extend safeExtend append compile'.split(' '),
);
/** These make a schema accept more, so one that is left out or gets less than all of its arguments is too strict. */
const LOOSENS = new Set(
  'allow valid oneOf or try items when empty catchall rename prefs preferences options'.split(' '),
);
/** These choose among an object's keys, or bring in others that may replace them. */
const CHANGES_KEYS = new Set('pick omit partial extend safeExtend merge concat shape keys append'.split(' '));
const TAKES_FALLBACK = new Set(['default', 'catch']);
const MAX_DEPTH = 12;
/** With no argument, or in Yup and Joi, these are no builders: they compute defaults, with the app's functions. */
const ALSO_QUERIES = new Set(['describe', 'default']);

class Unknowable extends Error {}

/** Stands for a schema that could not be rebuilt. No recognizer knows it, so its key is open and optional. */
class UnknownSchema {
  /** Zod 3's `partial` calls this. */
  optional(): this {
    return this;
  }
}

/** Stands for a function of the app. It mentions an object, and so is never judged harmless by its text. */
const unknownFunction = (): unknown => UnknownSchema;

const isZod = (value: unknown): boolean =>
  read(value, '_zod') !== undefined || read(value, '_def', 'typeName') !== undefined;
const isSchema = (value: unknown): boolean => isZod(value) || isJoi(value) || isYup(value) || isValibot(value);

function plainCopy(value: unknown, needsAll: boolean, depth = 0): unknown {
  if (value === NOT_KNOWN || depth > MAX_DEPTH) throw new Unknowable();
  if (isSchema(value) || isFunction(read(value, 'reference'))) return value;
  if (isFunction(value)) return unknownFunction;
  if (typeof value !== 'object' || value === null) return value;
  if (itemsOf(value).length > MAX_ENUM) throw new Unknowable();
  if (isList(value)) return itemsOf(value).map((item) => plainCopy(item, needsAll, depth + 1));
  if (types.isRegExp(value)) return copyRegExp(value);
  if (!isPlainObject(value)) throw new Unknowable();
  return Object.fromEntries(
    entriesOf(value)
      .filter(([, held]) => needsAll || held !== NOT_KNOWN)
      .map(([key, held]) => [key, plainCopy(held, needsAll, depth + 1)]),
  );
}

/** Joi takes only its own schemas, and makes one of any plain value. */
function fieldCopy(value: unknown, joi: unknown, depth: number): unknown {
  if (isSchema(value)) return value;
  if (!joi) return new UnknownSchema();
  if (isPlainObject(value) && depth < MAX_DEPTH) return shapeCopy(value, joi, depth + 1);
  try {
    if (value !== undefined && !isFunction(value)) return plainCopy(value, true, depth);
  } catch {
    // It is open, like any other that is not known.
  }
  return callLibrary(read(joi, 'any'), joi);
}

function shapeCopy(shape: object, joi: unknown, depth = 0): unknown {
  const fields = entriesOf(shape).filter(([key, held]) => !isUnknownSpread(key, held));
  return Object.fromEntries(fields.map(([key, held]) => [key, fieldCopy(held, joi, depth)]));
}

function argumentsFor(name: string, self: unknown, given: unknown[]): unknown[] {
  const joi = isJoiRoot(self) ? self : read(self, '$_root');
  return given.map((value, index) => {
    const isShape = index === 0 && TAKES_SHAPE.has(name) && isPlainObject(value) && !isSchema(value);
    if (isShape) return shapeCopy(value, joi);
    if (value === NOT_KNOWN && TAKES_FALLBACK.has(name)) return unknownFunction;
    return plainCopy(value, LOOSENS.has(name));
  });
}

/** The object schema, taking keys that it does not name. */
function withOtherKeys(schema: unknown): unknown {
  const opener = isJoi(schema) ? 'unknown' : 'passthrough';
  return findDescriptor(schema, opener) ? callLibrary(readLazily(schema, opener), schema) : schema;
}

function build(call: Call, name: string, builder: () => unknown, self: unknown, otherwise: () => Term): Term {
  const describes = name === 'describe' && (isYup(self) || isJoi(self));
  if (ALSO_QUERIES.has(name) && (call.args.length === 0 || describes)) return call.any();
  try {
    const given = call.args.map((arg) => call.data(arg));
    const built = callLibrary(builder(), self, ...argumentsFor(name, self, given));
    const hasOtherKeys = TAKES_SHAPE.has(name) && isUnknownSpread('...', read(given[0], '...'));
    return call.live(hasOtherKeys ? withOtherKeys(built) : built);
  } catch {
    return otherwise();
  }
}

/** What is left of a schema when one of its methods gets an argument that is not known. */
function withoutStep(call: Call, name: string, receiver: object): Term {
  const isObject = read(receiver, 'type') === 'object' || read(receiver, '_def', 'typeName') === 'ZodObject';
  if (!CHANGES_KEYS.has(name)) return LOOSENS.has(name) ? call.any() : call.self;
  if (!isObject) return call.any();
  try {
    const mayDropKeys = ['pick', 'omit', 'partial'].includes(name);
    return call.live(withOtherKeys(mayDropKeys ? callLibrary(readLazily(receiver, 'partial'), receiver) : receiver));
  } catch {
    return call.any();
  }
}

const isLibrarys = (fn: unknown, { packageOf }: Inspection): boolean => LIBRARY.test(packageOf(fn));

export const schemaBuilding: Recognizer = {
  name: 'schemas built in handlers',
  function(fn, context) {
    if (!BUILDERS.has(context.name) || !isLibrarys(fn, context)) return undefined;
    return (call) => {
      const self = call.data(call.self);
      const keepsSelf = isFunction(read(self, 'isSchema')) || isSchema(self);
      return build(
        call,
        context.name,
        () => fn,
        keepsSelf ? self : undefined,
        () => call.any(),
      );
    };
  },
  method(receiver, name, inspection) {
    const descriptor = BUILDERS.has(name) && isSchema(receiver) ? findDescriptor(receiver, name) : undefined;
    if (!descriptor || !isLibrarys(descriptor.get ?? descriptor.value, inspection)) return undefined;
    return (call) =>
      build(
        call,
        name,
        () => readLazily(receiver, name),
        receiver,
        () => withoutStep(call, name, receiver),
      );
  },
};
