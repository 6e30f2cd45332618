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
import { NOT_KNOWN } from '../call';
import { MAX_ENUM } from '../json-value';
import { isJoi } from './joi';
import { isValibot } from './valibot';
import { isYup } from './yup';

const LIBRARY = /^(?:zod\d?|(?:@hapi\/)?joi|yup|valibot)$/;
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
    'unique prefs preferences options messages message refine superRefine transform custom test when'
  ).split(' '),
);
const MAX_DEPTH = 12;
/** With no argument, or in Yup and Joi, these are no builders: they compute defaults, with the app's functions. */
const ALSO_QUERIES = new Set(['describe', 'default']);

class Unknowable extends Error {}

const isZod = (value: unknown): boolean =>
  read(value, '_zod') !== undefined || read(value, '_def', 'typeName') !== undefined;
const isSchema = (value: unknown): boolean => isZod(value) || isJoi(value) || isYup(value) || isValibot(value);

function plainCopy(value: unknown, depth = 0): unknown {
  if (value === NOT_KNOWN || depth > MAX_DEPTH) throw new Unknowable();
  if (isSchema(value) || isFunction(read(value, 'reference'))) return value;
  if (isFunction(value)) return (input: unknown): unknown => input;
  if (typeof value !== 'object' || value === null) return value;
  if (itemsOf(value).length > MAX_ENUM) throw new Unknowable();
  if (isList(value)) return itemsOf(value).map((item) => plainCopy(item, depth + 1));
  if (types.isRegExp(value)) return copyRegExp(value);
  if (!isPlainObject(value)) throw new Unknowable();
  return Object.fromEntries(
    entriesOf(value)
      .filter(([, held]) => held !== NOT_KNOWN)
      .map(([key, held]) => [key, plainCopy(held, depth + 1)]),
  );
}

function build(call: Call, name: string, builder: () => unknown, self: unknown, otherwise: () => Term): Term {
  const describes = name === 'describe' && (isYup(self) || isJoi(self));
  if (ALSO_QUERIES.has(name) && (call.args.length === 0 || describes)) return call.any();
  try {
    return call.live(callLibrary(builder(), self, ...call.args.map((arg) => plainCopy(call.data(arg)))));
  } catch {
    return otherwise();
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
    // A constraint whose argument is not known is left out, which only loosens the schema.
    return (call) =>
      build(
        call,
        name,
        () => readLazily(receiver, name),
        receiver,
        () => call.self,
      );
  },
};
