// From the name of a type to what its values are.
import type { Dialect } from '../relational/tables';
import { type Kind, type SqlType, type Tables, unknownType } from '../relational/types';
import { type DataType, kindOf, type Name } from './ast';
import { pathOf } from './names';

/** By the name in lower case and without spaces, as the parser writes it. */
const KINDS: [RegExp, Kind][] = [
  [/^(?:bigint|int8|bigserial|serial8|signed|unsigned)/, 'bigint'],
  [/^(?:(?:tiny|small|medium)?int(?:eger|2|4)?(?:unsigned)?|(?:small)?serial[24]?|year|oid)$/, 'integer'],
  [/^(?:dec(?:imal)?|numeric|fixed)(?:unsigned)?$/, 'decimal'],
  [/^(?:float|double|real)/, 'float'],
  [/^bool(?:ean)?$/, 'boolean'],
  [/^uuid$/, 'uuid'],
  [/^date$/, 'date'],
  [/^(?:timestamp|datetime)/, 'timestamp'],
  [/^time(?:tz)?$/, 'time'],
  [/^interval$/, 'interval'],
  [/^jsonb?$/, 'json'],
  [/^(?:bytea|(?:tiny|medium|long)?blob|(?:var)?binary)$/, 'bytes'],
  [/char|text$|clob|^(?:string|set|enum|name|money|inet|cidr|macaddr8?|xml|tsvector|ltree|varbit|bitvarying)$/, 'text'],
];
const SERIAL = /^(?:small|big)?serial[248]?$/;

const notKnown = (name: string): SqlType => unknownType(`its type, ${name}, is not known`);

/** The first number among a type's arguments. */
function sizeIn(details: unknown): number | undefined {
  const digits = /\d+/.exec(JSON.stringify(details) ?? '')?.[0];
  return digits === undefined ? undefined : Number(digits);
}

function customName(type: DataType, dialect: Dialect): string | undefined {
  const custom = typeof type === 'object' ? (type.Custom as [Name] | undefined) : undefined;
  return custom && pathOf(custom[0], dialect).at(-1);
}

export const isSerial = (type: DataType, dialect: Dialect): boolean =>
  SERIAL.test(customName(type, dialect)?.toLowerCase() ?? '');

export function typeNamed(type: DataType, dialect: Dialect, tables: Pick<Tables, 'type'>): SqlType {
  const tag = kindOf(type);
  const details = typeof type === 'object' ? type[tag] : undefined;
  if (tag === 'Array') return arrayType(details, dialect, tables);
  if (tag === 'Enum') return { kind: 'text', values: (details as [{ Name: string }[]])[0].map(({ Name }) => Name) };
  const custom = customName(type, dialect);
  const declared = custom === undefined ? undefined : tables.type(custom);
  if (declared) return declared;
  const name = (custom ?? tag).toLowerCase();
  const kind = kindNamed(name, dialect, sizeIn(details));
  if (!kind) return notKnown(name);
  if (kind === 'timestamp')
    return { kind, hasZone: /tz$/.test(name) || /"(?:Tz|WithTimeZone)"/.test(JSON.stringify(details) ?? '') };
  if (name === 'citext' || name === 'ltree') return { kind, isCustom: true };
  return kind === 'text' && name.includes('char') ? { kind, length: sizeIn(details) } : { kind };
}

function kindNamed(name: string, dialect: Dialect, size: number | undefined): Kind | undefined {
  if (name === 'bit') return dialect === 'mysql' ? 'bytes' : 'text';
  if (dialect === 'mysql' && name === 'tinyint' && size === 1) return 'boolean';
  if (dialect === 'mysql' && name === 'serial') return 'bigint';
  // Any name but that of a text makes SQLite store a number where the text spells one.
  if (dialect === 'sqlite' && name === 'string') return undefined;
  return KINDS.find(([pattern]) => pattern.test(name))?.[1];
}

/** PostgreSQL cannot forbid a null in an array, but apps do not put one there. */
function arrayType(details: unknown, dialect: Dialect, tables: Pick<Tables, 'type'>): SqlType {
  const held: unknown = typeof details === 'object' ? Object.values(details as object)[0] : undefined;
  const element = (Array.isArray(held) ? held[0] : held) as DataType | undefined;
  return {
    kind: 'array',
    inner: { type: element ? typeNamed(element, dialect, tables) : unknownType(), isNullable: false },
  };
}
