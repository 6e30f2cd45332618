// The fields that come out of a MongoDB aggregation pipeline. After a stage that is not known, nothing is promised.
import { entriesOf, isList, isPlainObject, itemsOf, read, textOf } from '../../../closure/reflect';
import { either, nullable } from '../../../schema/combine';
import {
  arrayOf,
  BOOLEAN,
  fieldsOf,
  INTEGER,
  jsonTypeOf,
  NUMBER,
  objectOf,
  type Schema,
  STRING,
  typesOf,
} from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { fieldsOfSchema } from './schema';
import type { Field } from '../records';

/** Undefined where they are not known. */
type Fields = Field[] | undefined;
type Value = [schema: Schema, isThere: boolean];
type Stage = (fields: Field[], spec: unknown, model: unknown) => Fields;

const OPEN: Value = [{}, false];
const KEEPS = new Set(['$match', '$sort', '$skip', '$limit', '$sample']);
const RESULTS: [RegExp, Schema][] = [
  [/^\$(?:size|count|strLenCP)$/, INTEGER],
  [/^\$(?:year|month|week|dayOf\w+|hour|minute|toInt)$/, nullable(INTEGER)],
  [/^\$(?:avg|add|subtract|multiply|divide|round|floor|ceil|abs|mod|toDouble|stdDev\w+)$/, nullable(NUMBER)],
  [/^\$(?:toUpper|toLower|substr\w*)$/, STRING],
  [/^\$(?:concat|toString|dateToString|trim)$/, nullable(STRING)],
  [/^\$(?:eq|ne|gte?|lte?|in|and|or|not|isArray|regexMatch)$/, BOOLEAN],
];

/** A pipeline sees what is stored: hidden fields too, and no virtuals. */
export function storedFields(model: unknown): Field[] {
  return fieldsOfSchema(read(model, 'schema'), { side: 'output', shows: () => true, populated: () => undefined });
}

export function afterStages(start: Fields, pipeline: unknown, model: unknown): Fields {
  if (!isList(pipeline)) return undefined;
  return itemsOf(pipeline).reduce<Fields>((fields, stage) => {
    const [name = '', spec] = entriesOf(stage)[0] ?? [];
    if (KEEPS.has(name)) return fields;
    const isReadable = Object.hasOwn(STAGES, name) && spec !== NOT_KNOWN && !read(spec, '...');
    // These make their own fields, whatever came before.
    const before = fields ?? (name === '$group' || name === '$count' ? [] : undefined);
    return isReadable && before ? STAGES[name]!(before, spec, model) : undefined;
  }, start);
}

const rowsOf = (fields: Fields): Schema => arrayOf(fields ? objectOf(fields) : {});
const without = (fields: Field[], name: string): Field[] => fields.filter(([each]) => each !== name);

function valueAt([schema, isThere]: Value, path: string[]): Value {
  if (path.length === 0) return [schema, isThere];
  if (schema.items) return [arrayOf(valueAt([schema.items, true], path)[0]), isThere];
  const field = fieldsOf(schema).find(([name]) => name === path[0]);
  const isSure = isThere && !typesOf(schema).includes('null');
  return field ? valueAt([field[1], isSure && field[2]], path.slice(1)) : OPEN;
}

function valueOf(fields: Field[], expression: unknown): Value {
  if (expression === '$$ROOT') return [objectOf(fields), true];
  if (textOf(expression)?.startsWith('$'))
    return valueAt([objectOf(fields), true], (expression as string).slice(1).split('.'));
  if (isList(expression)) return [{ type: 'array' }, true];
  if (!isPlainObject(expression)) {
    const isLiteral = expression === null || ['string', 'number', 'boolean'].includes(typeof expression);
    return isLiteral ? [{ type: jsonTypeOf(expression) }, true] : OPEN;
  }
  const entries = entriesOf(expression);
  const [operator = '', operand] = entries[0] ?? [];
  if (operator.startsWith('$')) return operation(fields, operator, operand);
  if ('...' in expression) return OPEN;
  return [objectOf(entries.map(([name, inner]) => [name, ...valueOf(fields, inner)])), true];
}

function operation(fields: Field[], operator: string, operand: unknown): Value {
  const operands = isList(operand) ? itemsOf(operand) : [operand];
  const values = operands.map((each) => valueOf(fields, each));
  const [first] = values[0] ?? OPEN;
  const oneOf = (options: Value[]): Schema => either(options.map(([schema]) => schema));
  switch (operator) {
    case '$sum':
      return [first.type === 'integer' && values.length === 1 ? INTEGER : NUMBER, true];
    case '$first':
    case '$last':
    case '$arrayElemAt':
      return [first.items ?? {}, false];
    case '$min':
    case '$max':
      return [nullable(values.length === 1 ? (first.items ?? first) : oneOf(values)), true];
    case '$ifNull':
      return [oneOf(values), values.at(-1)?.[1] ?? false];
    case '$cond': {
      const sides = isList(operand) ? operands.slice(1) : [read(operand, 'then'), read(operand, 'else')];
      const options = sides.map((side) => valueOf(fields, side));
      return [oneOf(options), options.every(([, isThere]) => isThere)];
    }
    default: {
      // Dates are added to and subtracted from as well.
      const mayBeDate =
        /add|subtract/.test(operator) && values.some(([schema]) => !/number|integer/.test(String(schema.type)));
      const schema = mayBeDate ? undefined : RESULTS.find(([pattern]) => pattern.test(operator))?.[1];
      return schema ? [schema, true] : OPEN;
    }
  }
}

function accumulated(fields: Field[], spec: unknown): Schema {
  const [operator = '', operand] = entriesOf(spec)[0] ?? [];
  const [schema, isThere] = valueOf(fields, operand);
  if (operator === '$push' || operator === '$addToSet') return arrayOf(schema);
  if (/^\$(?:first|last|min|max)$/.test(operator)) return isThere ? schema : nullable(schema);
  return operation(fields, operator, operand)[0];
}

/** Changes the fields of an object, or of each object in a list. */
function inside(schema: Schema, change: (fields: Field[]) => Field[]): Schema {
  if (schema.items) return arrayOf(inside(schema.items, change));
  return schema.properties ? { ...objectOf(change(fieldsOf(schema))), type: schema.type } : {};
}

/** Sets the value at a dotted path, or with none removes it. */
function withValue(fields: Field[], path: string, value?: Value): Field[] {
  const [head = '', ...rest] = path.split('.');
  if (rest.length === 0) return [...without(fields, head), ...(value ? [[head, ...value] as Field] : [])];
  const change = (inner: Field[]): Field[] => withValue(inner, rest.join('.'), value);
  if (value && !fields.some(([name]) => name === head)) return [...fields, [head, objectOf(change([])), true]];
  return fields.map(([name, schema, isThere]) => [name, name === head ? inside(schema, change) : schema, isThere]);
}

function picked(fields: Field[], paths: string[]): Field[] {
  return fields.flatMap(([name, schema, isThere]): Field[] => {
    if (paths.includes(name)) return [[name, schema, isThere]];
    const under = paths.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1));
    return under.length > 0 ? [[name, inside(schema, (inner) => picked(inner, under)), isThere]] : [];
  });
}

/** `{ a: { b: 1 } }` as `{ 'a.b': 1 }`. */
function dotted(spec: unknown): [string, unknown][] {
  return entriesOf(spec).flatMap(([name, value]): [string, unknown][] => {
    const isNested = isPlainObject(value) && entriesOf(value).every(([key]) => !key.startsWith('$') && key !== '...');
    return isNested ? dotted(value).map(([path, inner]) => [`${name}.${path}`, inner]) : [[name, value]];
  });
}

const computed = (base: Field[], from: Field[], entries: [string, unknown][]): Field[] =>
  entries.reduce(
    (all, [path, value]) => withValue(all, path, value === '$$REMOVE' ? undefined : valueOf(from, value)),
    base,
  );
const removed = (fields: Field[], paths: unknown[]): Fields =>
  paths.every((path) => typeof path === 'string')
    ? paths.reduce((all, path) => withValue(all, path), fields)
    : undefined;

const project: Stage = (fields, spec) => {
  const entries = dotted(spec);
  if (entries.length === 0 || entries.some(([, value]) => value === NOT_KNOWN)) return undefined;
  const pathsWith = (...flags: unknown[]): string[] =>
    entries.filter(([, value]) => flags.includes(value)).map(([path]) => path);
  const dropped = pathsWith(0, false);
  if (dropped.length === entries.length) return removed(fields, dropped);
  const kept = [...pathsWith(1, true), ...(dropped.includes('_id') ? [] : ['_id'])];
  const made = entries.filter(([, value]) => typeof value !== 'number' && typeof value !== 'boolean');
  return computed(picked(fields, kept), fields, made);
};

const lookup: Stage = (fields, spec, model) => {
  const name = textOf(read(spec, 'as'));
  const from = textOf(read(spec, 'from'));
  const models = entriesOf(read(model, 'db', 'models')).map(([, each]) => each);
  const target = from && models.find((each) => read(each, 'collection', 'collectionName') === from);
  const rows = target ? afterStages(storedFields(target), read(spec, 'pipeline') ?? [], target) : undefined;
  return name === undefined ? undefined : withValue(fields, name, [rowsOf(rows), true]);
};

const unwind: Stage = (fields, spec) => {
  const path = textOf(spec) ?? textOf(read(spec, 'path'));
  if (path === undefined) return undefined;
  const [list] = valueOf(fields, path);
  return withValue(fields, path.slice(1), [list.items ?? list, !read(spec, 'preserveNullAndEmptyArrays')]);
};

const group: Stage = (fields, spec) =>
  entriesOf(spec).map(([name, value]): Field => {
    if (name !== '_id') return [name, accumulated(fields, value), true];
    const [schema, isThere] = valueOf(fields, value);
    return [name, isThere ? schema : nullable(schema), true];
  });

function rootAt(fields: Field[], expression: unknown): Fields {
  const [schema] = valueOf(fields, expression);
  return schema.properties ? fieldsOf(schema) : undefined;
}

const addFields: Stage = (fields, spec) => computed(fields, fields, dotted(spec));

const STAGES: Record<string, Stage> = {
  $project: project,
  $addFields: addFields,
  $set: addFields,
  $unset: (fields, spec) => removed(fields, isList(spec) ? itemsOf(spec) : [spec]),
  $lookup: lookup,
  $unwind: unwind,
  $group: group,
  $sortByCount: (fields, spec, model) => group(fields, { _id: spec, count: { $sum: 1 } }, model),
  $count: (_, spec) => (typeof spec === 'string' ? [[spec, INTEGER, true]] : undefined),
  $facet: (fields, spec, model) =>
    entriesOf(spec).map(([name, stages]) => [name, rowsOf(afterStages(fields, stages, model)), true]),
  $replaceRoot: (fields, spec) => rootAt(fields, read(spec, 'newRoot')),
  $replaceWith: rootAt,
};
