// The type that several values share, as the branches of a CASE or of a UNION do, and that of arithmetic.
import type { Dialect } from '../relational/tables';
import { type Kind, type SqlCell, type SqlType, unknownType } from '../relational/types';

/** A later one can hold an earlier one. */
const NUMBERS: Kind[] = ['boolean', 'integer', 'bigint', 'decimal', 'float'];
const MIXED = 'its parts have different types';

export const isNumber = ({ kind }: SqlType): boolean => NUMBERS.includes(kind);

const widest = (types: SqlType[]): Kind => NUMBERS[Math.max(...types.map(({ kind }) => NUMBERS.indexOf(kind)))]!;

/** An empty list or object says nothing of what its siblings hold. */
const isEmptyJson = ({ inner }: SqlType): boolean => inner?.type.kind === 'array' && !inner.type.inner;

export function commonType(all: SqlType[], dialect: Dialect): SqlType {
  const present = all.filter(({ kind }) => kind !== 'null');
  if (present.length === 0) return { kind: 'null' };
  // In PostgreSQL a quoted constant or a parameter takes the type of the others.
  const fixed = present.filter(({ literal }) => literal === undefined);
  const adapts = dialect === 'postgres' && fixed.length > 0;
  const types = adapts ? fixed : present;
  const [first] = types as [SqlType];
  const unknown = types.find(({ kind }) => kind === 'unknown');
  if (unknown) return unknownType(unknown.reason);
  if (types.every(({ kind }) => kind === first.kind)) return commonOfOneKind(types, present, dialect);
  if (types.every(isNumber)) return { kind: widest(types) };
  const areTimes = types.every(({ kind }) => kind === 'date' || kind === 'timestamp');
  if (areTimes) return { kind: 'timestamp' };
  const hasText = types.some(({ kind }) => kind === 'text');
  const areTexts = types.every(({ kind }) => kind === 'text' || kind === 'json' || kind === 'uuid');
  if (dialect === 'sqlite') return areTexts ? commonSqliteText(types) : unknownType(MIXED);
  return hasText && !types.some(({ kind }) => kind === 'bytes') ? { kind: 'text' } : unknownType(MIXED);
}

/** SQLite's JSON is text, so `'[]'` is as good as an empty list. */
function commonSqliteText(types: SqlType[]): SqlType {
  const [only, other] = types.filter(({ literal }) => literal !== '[]');
  return only && !other ? only : { kind: 'text' };
}

/** `present` has the constants that adapt too. */
function commonOfOneKind(types: SqlType[], present: SqlType[], dialect: Dialect): SqlType {
  const [first] = types as [SqlType];
  const { kind, isCustom } = first;
  if (present.length === 1) return { ...first, literal: undefined };
  if (kind === 'text') {
    const areListed = isCustom && types.every(({ values }) => values === first.values);
    return areListed ? first : { kind };
  }
  if (kind === 'timestamp') return { kind, hasZone: types.some(({ hasZone }) => hasZone) };
  if (kind === 'record') return types.length === 1 ? first : { kind };
  if (kind !== 'json' && kind !== 'array') return { kind };
  const constants = present.filter((type) => !types.includes(type));
  const isEmpty = ({ literal }: SqlType): boolean => literal === (kind === 'json' ? '[]' : '{}');
  const filled = types.filter((type) => (kind === 'json' ? !isEmptyJson(type) : type.inner));
  const inner = filled.map((type) => type.inner);
  const areLists = kind === 'array' || inner.every((each) => each?.type.kind === 'array');
  const hasEmptyOnes = constants.length > 0 || filled.length < types.length;
  const isKnown =
    inner.length > 0 && !inner.includes(undefined) && constants.every(isEmpty) && (areLists || !hasEmptyOnes);
  return isKnown ? { kind, inner: commonCell(inner as SqlCell[], dialect) } : { kind };
}

export function commonCell(cells: SqlCell[], dialect: Dialect): SqlCell {
  const types = cells.map(({ type }) => type);
  return { type: commonType(types, dialect), isNullable: cells.some(({ isNullable }) => isNullable) };
}

/** `operator` is the parser's name for it. */
export function arithmeticType(operator: string, left: SqlType, right: SqlType, dialect: Dialect): SqlType {
  const operands = [left, right];
  const unknown = operands.find(({ kind, literal }) => kind === 'unknown' && literal === undefined);
  if (unknown) return unknownType(unknown.reason);
  const typed = operands.filter(({ literal }) => literal === undefined);
  if (typed.length > 0 && typed.every(isNumber)) return numberType(operator, typed, dialect);
  const time = typed.find(({ kind }) => kind === 'timestamp' || kind === 'date');
  const hasInterval = operands.some(({ kind }) => kind === 'interval');
  if (time && hasInterval) return dialect === 'postgres' ? { kind: 'timestamp', hasZone: time.hasZone } : time;
  if (dialect !== 'postgres' || typed.length < 2) return unknownType(MIXED);
  if (left.kind === 'date' && right.kind === 'date') return { kind: 'integer' };
  if (time?.kind === 'date' && operands.some(isNumber)) return { kind: 'date' };
  if (left.kind === 'json') return { kind: 'json' };
  return time || hasInterval ? { kind: 'interval' } : unknownType(MIXED);
}

function numberType(operator: string, operands: SqlType[], dialect: Dialect): SqlType {
  const kind = widest([...operands, { kind: 'integer' }]);
  if (dialect === 'postgres') return { kind };
  // A parameter may be any number. MySQL takes one with a fraction for a decimal, or for a double if it is prepared.
  if (operands.length < 2) return dialect === 'sqlite' ? { kind: 'float' } : unknownType('it depends on a parameter');
  if (dialect === 'sqlite' || kind === 'float') return { kind };
  if (operator === 'Divide') return { kind: 'decimal' };
  return { kind: kind === 'decimal' ? kind : 'bigint' };
}
