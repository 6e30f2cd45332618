// Format 1 of the file of observations. People commit it, so what an earlier release wrote must always open.
import { compact, isRecord } from '../schema/schema';
import { decodeText, isUtf16 } from '../text-encoding';
import { blank, type Observed } from './observed';
import { FORMATS, JSON_TYPES, LIMITS, Shape } from './shape';

/** By method and path, such as `GET /users/{id}`. */
export type Routes = Map<string, Observed>;

/** Its message continues a sentence that starts with the file's name. */
export class Unusable extends Error {}

const FORMAT = 1;
const OPTIONAL = '?';
const MERGE_MARK = /^(?:<{7}|={7}|>{7})(?:\s|$)/m;
const ROUTE = /^[A-Z-]+ \//;
const STATUS = /^[1-5]\d\d$/;
const TYPE = /^(\w+)(?::([\w-]+))?$/;

const damaged = (why: string): Unusable =>
  new Unusable(`is damaged (${why}). Restore it, or delete it and learn again.`);

export function serialise(routes: Routes): string {
  return `${JSON.stringify({ format: FORMAT, routes: sorted(routes, writeRoute) ?? {} }, null, 2)}\n`;
}

export function writeRoute({ responses, bodies, query, sent }: Observed): object {
  return compact({
    query: listOf(query),
    bodies: sorted(bodies, ({ shape, isAltered }) => ({ altered: isAltered || undefined, shape: writeShape(shape) })),
    succeededWith: listOf(sent.map((names) => names.join(' '))),
    responses: sorted(responses, ({ mediaTypes, shape }) => ({
      mediaTypes: listOf(mediaTypes),
      shape: writeShape(shape),
    })),
  });
}

function listOf(names: Iterable<string>): string[] | undefined {
  const list = [...names].sort();
  return list.length > 0 ? list : undefined;
}

function sorted<T>(map: Map<string | number, T>, write: (value: T) => unknown): object | undefined {
  const entries = [...map].sort(([a], [b]) => (a < b ? -1 : 1));
  return map.size > 0 ? Object.fromEntries(entries.map(([key, value]) => [key, write(value)])) : undefined;
}

/** A shape with no parts is one line, such as `null | string:uuid`. */
function writeShape({ types, format, fields, values, items }: Shape): unknown {
  if (types.size === 0) return undefined;
  const type = [...types]
    .filter((each) => each !== 'integer' || !types.has('number'))
    .map((each) => (each === 'string' && format ? `string:${format}` : each))
    .sort()
    .join(' | ');
  if (!fields && !values && !items) return type;
  const named = [...(fields ?? [])]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, { shape, always }]): [string, unknown] => [always ? name : name + OPTIONAL, writeShape(shape)]);
  return {
    type,
    fields: fields && Object.fromEntries(named),
    values: values && writeShape(values),
    items: items && writeShape(items),
  };
}

/** Throws `Unusable`. An empty file has nothing to lose, and is how people start one. */
export function parse(bytes: Buffer): Routes {
  if (isUtf16(bytes) && bytes.length % 2 !== 0) throw damaged('it is cut short');
  const text = decodeText(bytes);
  if (text.trim() === '') return new Map();
  if (MERGE_MARK.test(text)) throw new Unusable('has merge marks. Take either side, and learn again.');
  const { format, routes } = recordIn(parseJson(text), 'the file');
  if (typeof format === 'number' && format > FORMAT) {
    throw new Unusable(`has format ${format}, and this routelens reads ${FORMAT}. Upgrade routelens.`);
  }
  if (format !== FORMAT) throw damaged(`it lacks "format": ${FORMAT}`);
  const entries = Object.entries(recordIn(routes, '"routes"'));
  if (!entries.every(([key]) => ROUTE.test(key))) throw damaged('a key of "routes" is not a method and a path');
  return new Map(entries.map(([key, route]) => [key, readRoute(route, key)]));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the file, which may be another one than was meant.
    throw damaged('it is not JSON');
  }
}

function recordIn(value: unknown, place: string): Record<string, unknown> {
  if (!isRecord(value)) throw damaged(`an object is expected in ${place}`);
  return value;
}

/** A key that is not known would be lost at the next write. */
function membersIn(value: unknown, known: string[], place: string): Record<string, unknown> {
  const record = recordIn(value, place);
  if (Object.keys(record).some((key) => !known.includes(key))) throw damaged(`${place} has an unknown key`);
  return record;
}

function textsIn(value: unknown, place: string): string[] {
  const list = value ?? [];
  const isList = Array.isArray(list) && list.every((each) => typeof each === 'string');
  if (!isList) throw damaged(`a list of names is expected in ${place}`);
  return list;
}

function readRoute(value: unknown, place: string): Observed {
  const stored = membersIn(value, ['query', 'bodies', 'succeededWith', 'responses'], place);
  const observed = blank();
  observed.query = new Set(textsIn(stored.query, place));
  observed.sent = textsIn(stored.succeededWith, place).map((names) => names.match(/\S+/g) ?? []);
  for (const [mediaType, body] of Object.entries(recordIn(stored.bodies ?? {}, place))) {
    const { shape, altered } = membersIn(body, ['altered', 'shape'], place);
    observed.bodies.set(mediaType, { shape: readShape(shape, place), isAltered: Boolean(altered) });
  }
  for (const [status, answers] of Object.entries(recordIn(stored.responses ?? {}, place))) {
    if (!STATUS.test(status)) throw damaged(`a status is expected in ${place}`);
    const members = membersIn(answers, ['mediaTypes', 'shape'], place);
    const mediaTypes = new Set(textsIn(members.mediaTypes, place));
    observed.responses.set(Number(status), { mediaTypes, shape: readShape(members.shape, place), unchanged: 0 });
  }
  return observed;
}

function readShape(value: unknown, place: string, depth = 0): Shape {
  const shape = new Shape();
  if (value === undefined) return shape;
  if (depth > LIMITS.depth) throw damaged(`${place} is nested too deeply`);
  const inner = (part: unknown): Shape => readShape(part, place, depth + 1);
  const { type, fields, values, items } =
    typeof value === 'string' ? { type: value } : membersIn(value, ['type', 'fields', 'values', 'items'], place);
  for (const word of String(type).split('|')) readType(shape, word.trim(), place);
  if (items !== undefined) shape.items = inner(items);
  if (values !== undefined) shape.values = inner(values);
  if (fields === undefined) return shape;
  shape.fields = new Map();
  for (const [key, field] of Object.entries(recordIn(fields, place))) {
    const always = !key.endsWith(OPTIONAL);
    shape.fields.set(always ? key : key.slice(0, -1), { shape: inner(field), always });
  }
  return shape;
}

function readType(shape: Shape, word: string, place: string): void {
  const [, type = '', format] = TYPE.exec(word) ?? [];
  const isKnownFormat = format === undefined || FORMATS.some(([name]) => name === format);
  if (!JSON_TYPES.includes(type) || !isKnownFormat) throw damaged(`${place} has an unknown type`);
  shape.types.add(type);
  if (type === 'string') shape.format = format ?? null;
}
