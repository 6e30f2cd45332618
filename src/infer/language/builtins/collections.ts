// Methods of live arrays, sets, maps, patterns and dates. None of them is really called.
import { types } from 'node:util';
import { isList } from '../../../closure/reflect';
import { DATE_TIME, INTEGER, STRING } from '../../../schema/schema';
import { exactly, type Live, someOf, typed, UNDEFINED, unknown, type Value } from '../../values/values';
import { maybe } from '../comparisons';
import { credentialIn } from '../inputs/taint';
import { anyMember } from '../live/lift';
import type { Run } from '../run';
import { ARRAY_METHODS } from './arrays';
import { regExpMethod } from './strings';

export function collectionMethod(run: Run, self: Live, name: string, args: Value[]): Value | undefined {
  const { value } = self;
  if (value === console || (value === process && name !== 'nextTick')) {
    return name === 'uptime' ? typed({ type: 'number' }) : unknown();
  }
  if (types.isRegExp(value)) {
    return name === 'test' || name === 'exec' ? regExpMethod(run, self, name, args) : unknown();
  }
  if (types.isDate(value)) return dateMethod(name);
  if (types.isMap(value)) return mapMethod(run, self, name, args);
  const method = types.isSet(value) && name === 'has' ? 'includes' : name;
  if (!isList(value) && !types.isSet(value)) return undefined;
  if (Object.hasOwn(ARRAY_METHODS, method)) return ARRAY_METHODS[method]!(run, self, args);
  return types.isSet(value) ? unknown() : undefined;
}

export function dateMethod(name: string): Value {
  if (name === 'toISOString' || name === 'toJSON') return typed(DATE_TIME);
  return typed(name.startsWith('to') ? STRING : INTEGER);
}

function mapMethod(run: Run, self: Live, name: string, args: Value[]): Value {
  const implies = credentialIn(run, args);
  if (name === 'get') return { ...anyMember(run, self), truthy: undefined, optional: true, implies };
  if (name === 'has' || name === 'delete') return { ...maybe(), implies };
  if (name === 'values') return run.array(someOf([anyMember(run, self)]));
  if (name === 'entries') return run.array(someOf([run.array(exactly([unknown(), anyMember(run, self)]))]));
  if (name === 'forEach') return ARRAY_METHODS.forEach!(run, run.array(someOf([anyMember(run, self)])), args);
  return name === 'set' || name === 'clear' ? UNDEFINED : unknown();
}
