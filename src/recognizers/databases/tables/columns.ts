// From the drafts of a table, one for each source, to the table. Where they disagree, it stays open.
import {
  arrayOf,
  BOOLEAN,
  compact,
  DATE,
  DATE_TIME,
  INTEGER,
  jsonTypeOf,
  NUMBER,
  type Schema,
  STRING,
  typesOf,
  UUID,
} from '../../../schema/schema';
import { standsIn } from '../../../secrets/spelling';
import type { Dialect } from '../relational/tables';
import { type Kind, type SqlColumn, type SqlType, type Table, type Tables, unknownType } from '../relational/types';
import { typeNamed } from '../sql/data-types';
import { keyOf } from '../sql/names';
import type { ColumnDraft, TableDraft } from './drafts';

export interface Version {
  /** Its file, for the report. */
  label: string;
  draft: TableDraft;
}

type Inputs = Partial<Record<Kind, Schema>>;

const COMMON_INPUTS: Inputs = {
  integer: INTEGER,
  bigint: INTEGER,
  // An exact number comes back as a string, and may be sent on as it came.
  decimal: { type: ['number', 'string'] },
  float: NUMBER,
  boolean: { type: ['boolean', 'integer'] },
  text: STRING,
  uuid: STRING,
  date: DATE,
  timestamp: STRING,
  time: STRING,
  interval: STRING,
};
const INPUTS: Record<Dialect, Inputs> = {
  postgres: {
    ...COMMON_INPUTS,
    bigint: { type: ['integer', 'string'] },
    boolean: BOOLEAN,
    uuid: UUID,
    timestamp: DATE_TIME,
  },
  mysql: COMMON_INPUTS,
  sqlite: { ...COMMON_INPUTS, decimal: NUMBER, date: STRING },
};

function inputOf({ kind, inner, values, length }: SqlType, dialect: Dialect): Schema {
  if (kind === 'array') return arrayOf(inner ? inputOf(inner.type, dialect) : {});
  if (kind !== 'text') return INPUTS[dialect][kind] ?? {};
  // SQLite keeps text of any length.
  return compact({ ...STRING, enum: values, maxLength: values || dialect === 'sqlite' ? undefined : length });
}

function typeOf({ type, checks }: ColumnDraft, dialect: Dialect, tables: Tables): SqlType {
  const declared = 'written' in type ? typeNamed(type.written, dialect, tables) : type;
  if (declared.kind !== 'text') return declared;
  // MariaDB's JSON is a text with this check.
  if (dialect === 'mysql' && checks.some(({ isJson }) => isJson)) return { kind: 'json' };
  return { ...declared, values: checks.findLast(({ values }) => values)?.values ?? declared.values };
}

/** The values that a source allows may be stored, whichever is right. */
function sharedType(types: SqlType[], disagreement: string): SqlType {
  const [first] = types as [SqlType];
  const isAlike = ({ kind, inner }: SqlType): boolean =>
    kind === first.kind && inner?.type.kind === first.inner?.type.kind;
  if (!types.every(isAlike)) return unknownType(disagreement);
  const values = types.every((type) => type.values) ? [...new Set(types.flatMap((type) => type.values!))] : undefined;
  const length = types.every((type) => type.length === first.length) ? first.length : undefined;
  return types.length === 1 ? first : { ...first, values, length };
}

function fits(value: unknown, input: Schema): boolean {
  const types = typesOf(input);
  const type = jsonTypeOf(value);
  return !input.format && (types.includes(type) || (type === 'integer' && types.includes('number')));
}

export function tableOf(versions: Version[], dialect: Dialect, tables: Tables): Table {
  const drafts = versions.map(({ draft }) => draft);
  const { name } = drafts[0]!;
  const labels = [...new Set(versions.map(({ label }) => label))];
  const disagreement = `the definitions of ${name} in ${labels.slice(0, 3).join(' and ')} disagree`;
  const unread = drafts.flatMap((draft) => draft.unread);
  const keys = new Set(drafts.flatMap(({ columns }) => columns.map((column) => keyOf(column.name, dialect))));
  const columns = [...keys].map((key): SqlColumn => {
    const own = drafts.flatMap((draft) => draft.columns.filter((column) => keyOf(column.name, dialect) === key));
    const [first] = own as [ColumnDraft];
    const some = (flag: keyof ColumnDraft): boolean => own.some((column) => column[flag] === true);
    const step = unread.find(({ text }) => standsIn(text.toLowerCase(), first.name.toLowerCase()));
    const types = own.map((column) => typeOf(column, dialect, tables));
    const type = step ? unknownType(step.reason) : sharedType(types, disagreement);
    const input = inputOf(type, dialect);
    const isUnsure = own.length < drafts.length || step !== undefined;
    const isAgreed = own.every((column) => column.default === first.default) && fits(first.default, input);
    return {
      name: first.name,
      type,
      input,
      isNullable: some('isNullable') || step !== undefined,
      hasDefault: some('hasDefault') || isUnsure,
      default: isAgreed ? first.default : undefined,
      isGenerated: some('isGenerated'),
      isUnique: some('isUnique'),
      isReference: some('isReference'),
      isChecked: own.some(({ checks }) => checks.length > 0),
      isUnsure,
    };
  });
  const doubt = unread[0]?.reason ?? (columns.some(({ isUnsure }) => isUnsure) ? disagreement : undefined);
  return { name, columns, doubt };
}
