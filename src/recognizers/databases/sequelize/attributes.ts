// The attributes of a Sequelize 6 model.
import { entriesOf, isList, itemsOf, numberOf, read, textOf } from '../../../closure/reflect';
import {
  arrayOf,
  BOOLEAN,
  compact,
  DATE,
  DATE_TIME,
  INTEGER,
  NUMBER,
  type Schema,
  STRING,
  UUID,
} from '../../../schema/schema';
import { jsonValue } from '../../json-value';
import { bound, listed, pattern, size, tighten } from '../../validators/keywords';
import { type Field, isFilledBy } from '../records';
import { schemaOf } from '../relational/joins';
import type { Column } from '../relational/tables';

/** Drivers give these as strings or as numbers, each in its own way. */
const EXACT_NUMBER: Schema = { type: ['string', 'number'] };
const TYPES: Record<string, Schema> = {
  STRING,
  CHAR: STRING,
  TEXT: STRING,
  CITEXT: STRING,
  TIME: STRING,
  INET: STRING,
  CIDR: STRING,
  UUID,
  INTEGER,
  SMALLINT: INTEGER,
  MEDIUMINT: INTEGER,
  TINYINT: INTEGER,
  BIGINT: EXACT_NUMBER,
  DECIMAL: EXACT_NUMBER,
  FLOAT: NUMBER,
  REAL: NUMBER,
  'DOUBLE PRECISION': NUMBER,
  BOOLEAN,
  DATE: DATE_TIME,
  DATEONLY: DATE,
};

const FORMATS = { isEmail: 'email', isUUID: 'uuid' };

function typeSchema(type: unknown): Schema {
  const key = textOf(read(type, 'key')) ?? '';
  if (key === 'ENUM') return listed(itemsOf(read(type, 'values'))).schema;
  return key === 'ARRAY' ? arrayOf(typeSchema(read(type, 'type'))) : (TYPES[key] ?? {});
}

/** A rule is its arguments, or `{ args, msg }`. */
function rules(attribute: unknown, base: Schema): Schema[] {
  const args = (name: string): unknown[] => {
    const rule = read(attribute, 'validate', name);
    const given = read(rule, 'args') ?? rule;
    if (isList(given)) return itemsOf(given);
    return given === undefined || given === false ? [] : [given];
  };
  const [allowed] = args('isIn');
  if (isList(allowed)) return [listed(itemsOf(allowed)).schema];
  if (base.type !== 'string') return [bound('min', args('min')[0]), bound('max', args('max')[0])];
  const hasLength = ['STRING', 'CHAR'].includes(read(attribute, 'type', 'key') as string);
  const length = hasLength ? numberOf(read(attribute, 'type', 'options', 'length')) : undefined;
  const format = Object.entries(FORMATS).find(([rule]) => args(rule).length > 0)?.[1];
  return [
    size(STRING, args('notEmpty').length, length),
    size(STRING, ...(args('len') as [unknown, unknown])),
    pattern(args('is')[0]),
    compact({ format }),
  ];
}

const isVirtual = (attribute: unknown): boolean => read(attribute, 'type', 'key') === 'VIRTUAL';
const isKey = (attribute: unknown): boolean => read(attribute, 'primaryKey') === true;
const isNullable = (attribute: unknown): boolean => read(attribute, 'allowNull') !== false && !isKey(attribute);

function valueSchema(attribute: unknown): Schema {
  const base = typeSchema(read(attribute, 'type'));
  return base.type === undefined ? base : rules(attribute, base).reduce(tighten, base);
}

export function storedFields(model: object): Field[] {
  return entriesOf(read(model, 'rawAttributes')).map(([name, attribute]) => {
    // A getter may turn the stored value into anything.
    const type = read(attribute, 'get') ? {} : valueSchema(attribute);
    // A record that was just created lacks the nullable columns that were not given.
    const isAlwaysThere = !isNullable(attribute) && !isVirtual(attribute);
    return [name, schemaOf({ type, isNullable: isNullable(attribute) }), isAlwaysThere];
  });
}

export function describedColumns(model: object): Column[] {
  const hooks = itemsOf(read(model, 'options', 'hooks', 'beforeValidate')).map((hook) => read(hook, 'fn') ?? hook);
  const stamps = entriesOf(read(model, '_timestampAttributes')).map(([, name]) => name);
  return entriesOf(read(model, 'rawAttributes')).map(([name, attribute]) => {
    const fallback = read(attribute, 'defaultValue');
    const isGeneratedKey = read(attribute, 'autoIncrement') === true || (isKey(attribute) && fallback !== undefined);
    const isComputed = isVirtual(attribute) && !read(attribute, 'set') && read(attribute, 'get') !== undefined;
    return {
      name,
      input: valueSchema(attribute),
      isNullable: isNullable(attribute),
      hasDefault: fallback !== undefined || isFilledBy(hooks, name),
      default: jsonValue(fallback),
      isGenerated: isGeneratedKey || isComputed || stamps.includes(name) || name === read(model, '_versionAttribute'),
    };
  });
}
