// The dates of moment, Day.js and Luxon. Each is written to JSON as a date-time.
import { isFunction, read } from '../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../contracts/recognizer';
import { BOOLEAN, DATE, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';

const words = (text: string): string[] => text.split(' ');
const giving = (schema: Schema, names: string): [string, Schema][] => words(names).map((name) => [name, schema]);

const MAKERS = new Set(words('utc unix tz parseZone now local fromISO fromJSDate fromMillis fromSeconds fromObject'));
const CHANGERS = new Set(words('add subtract plus minus startOf endOf set clone utc local tz setZone toUTC toLocal'));
const RESULTS = new Map([
  ...giving(DATE_TIME, 'toISOString toJSON toISO toDate toJSDate'),
  ...giving(DATE, 'toISODate'),
  ...giving(STRING, 'toString toFormat fromNow toRelative toLocaleString toISOTime'),
  ...giving(INTEGER, 'unix valueOf toMillis toUnixInteger'),
  ...giving(NUMBER, 'toSeconds'),
  ...giving(BOOLEAN, 'isBefore isAfter isSame hasSame'),
]);

const isMomentLike = (fn: unknown): boolean => isFunction(read(fn, 'isMoment') ?? read(fn, 'isDayjs'));
const isLuxon = (type: unknown): boolean => isFunction(read(type, 'isDateTime')) && isFunction(read(type, 'fromISO'));

/** With no pattern, the text is ISO 8601. */
const format: CallModel = (call) => {
  const pattern = call.data(call.args[0]);
  if (pattern === undefined) return call.any(DATE_TIME, { truthy: true });
  return call.any(pattern === 'YYYY-MM-DD' ? DATE : STRING, { truthy: true });
};

function memberOf(call: Call, name: string): Term {
  if (name === 'format') return call.fn(format);
  if (CHANGERS.has(name)) return call.fn(someDate);
  const result = RESULTS.get(name);
  return result && call.fn((inner) => inner.any(result));
}

function someDate(call: Call): Term {
  return call.any(DATE_TIME, { truthy: true, members: (name) => memberOf(call, name) });
}

export const dates: Recognizer = {
  name: 'moment, Day.js and Luxon',
  function: (fn) => (isMomentLike(fn) ? someDate : undefined),
  method: (receiver, name) =>
    MAKERS.has(name) && (isMomentLike(receiver) || isLuxon(receiver)) ? someDate : undefined,
};
