// A method of an unknown value still tells something by its name.
import { DATE_TIME, type Schema, STRING, typesOf } from '../../../schema/schema';
import { isCallable, literal, stringIn, typed, UNDEFINED, type Unknown, type Value } from '../../values/values';
import { call } from '../calls';
import { maybe } from '../comparisons';
import { credentialIn } from '../inputs/taint';
import { getMember } from '../objects/members';
import { add } from '../operators';
import { then } from '../promises';
import type { Run } from '../run';
import { opaqueCall } from '../unread/opaque-calls';
import { ARRAY_METHODS } from './arrays';
import { dateMethod } from './collections';
import { PURE_METHODS } from './strings';

const BY_NAME = new Map<string, Schema>([
  ['toISOString', DATE_TIME],
  ['split', { type: 'array', items: STRING }],
  ...'toString toFixed toLowerCase toUpperCase trim substring toLocaleString toLocaleDateString padStart'
    .split(' ')
    .map((name): [string, Schema] => [name, STRING]),
]);

/** Only with a callback are these sure to be an array's: query builders have `find` and `filter` too. */
const WITH_CALLBACK = new Set(['map', 'flatMap', 'filter', 'forEach', 'some', 'every', 'findIndex', 'reduce']);
const TESTS = new Set(['includes', 'startsWith', 'endsWith', 'hasOwnProperty']);

export function unknownMethod(run: Run, self: Unknown, name: string, args: Value[]): Value {
  const own = self.props?.has(name) || self.host ? getMember(run, self, name) : undefined;
  if (own && run.leaves(own).some(isCallable)) return call(run, own, self, args);
  const [first = UNDEFINED, second] = args;
  if (name === 'then') return then(run, self, first, second);
  if (name === 'catch') return then(run, self, UNDEFINED, first);
  if (name === 'finally') return self;
  if (name === 'pipe' && first.kind === 'object' && first.role === 'reply') return run.exchange.stream(self);
  const schema = self.schema && run.analysis.libraries.resolve(self.schema);
  const type = schema && typesOf(schema)[0];
  if (schema?.format === 'date-time' && !PURE_METHODS.has(name)) return dateMethod(name);
  if (self.outlines && name === 'concat') return args.reduce<Value>((text, arg) => add(run, text, arg, true), self);
  const result = textMethod(self, type === 'string', name, first);
  if (result) return result;
  const isArray = type === 'array' || takesCallback(name, first);
  if (isArray && Object.hasOwn(ARRAY_METHODS, name)) return ARRAY_METHODS[name]!(run, self, args);
  if (TESTS.has(name)) return { ...maybe(), implies: credentialIn(run, args) ?? self.implies };
  const outcome = opaqueCall(run, self, args);
  // A stream's `on` returns the stream, which may be piped next.
  return name === 'on' || name === 'once' ? self : outcome;
}

function textMethod(
  { prefix, truthy, implies, outlines }: Unknown,
  isString: boolean,
  name: string,
  first: Value,
): Value | undefined {
  const start = name === 'startsWith' ? stringIn(first) : undefined;
  if (prefix !== undefined && start !== undefined && start.length <= prefix.length) {
    return literal(prefix.startsWith(start));
  }
  if (isString && name === 'concat') return { ...typed(STRING), prefix, truthy };
  const result = (isString ? PURE_METHODS.get(name) : undefined) ?? BY_NAME.get(name);
  return result && { ...typed(result), implies, outlines: name.startsWith('trim') ? outlines : undefined };
}

function takesCallback(name: string, first: Value): boolean {
  if (name !== 'find') return WITH_CALLBACK.has(name) && isCallable(first);
  return first.kind === 'closure' && 'params' in first.node && first.node.params.length === 1;
}
