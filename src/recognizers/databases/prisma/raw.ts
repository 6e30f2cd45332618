// Prisma's `$queryRaw` and `$executeRaw`, their unsafe forms, and `Prisma.sql`.
import { isFunction, sourceOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { own, STRING } from '../../../schema/schema';
import { isArray } from '../clients/arguments';
import type { Library } from '../clients/client';
import { BIGINT, type Decoding, type Driver, POSTGRES_TYPES } from '../clients/driver';
import type { Queries } from '../clients/queries';
import {
  asParameter,
  bound,
  fragment,
  fragmentIn,
  PLACEHOLDERS,
  type Sql,
  template,
  textIn,
  UNKNOWN,
} from '../clients/query-text';
import { pending } from '../records';
import type { Dialect } from '../relational/tables';
import type { DataModel } from './schema-text';

const PROVIDER = /\bdatasource\s+\w+\s*\{[^}]*?\bprovider\s*=\s*"(\w+)"/;
const DIALECTS: Record<string, Dialect> = {
  postgresql: 'postgres',
  postgres: 'postgres',
  mysql: 'mysql',
  sqlite: 'sqlite',
};
const COMMON: Decoding = {
  ...POSTGRES_TYPES,
  bigint: BIGINT,
  bytes: undefined,
  time: undefined,
  interval: undefined,
  record: undefined,
};
/** Outside PostgreSQL, what a number or a flag becomes goes by the engine and its version. */
const TYPES: Record<Dialect, Decoding> = {
  postgres: COMMON,
  mysql: { ...COMMON, integer: BIGINT, boolean: undefined, json: undefined },
  sqlite: { text: STRING, integer: BIGINT, bigint: BIGINT },
};
const MAKES_SQL = /^function\s*[\w$]*\(([\w$]+), ?\.\.\.([\w$]+)\)\s*\{\s*return new [\w$]+\(\1, ?\2\);?\s*\}$/;

const tagged = (call: Call): Sql => template(call, (value) => asParameter(call, value));

function textOf(call: Call, name: string, dialect: Dialect): Sql {
  const [first, ...values] = call.args;
  if (name.endsWith('Unsafe')) {
    return bound(
      call,
      textIn(call, first),
      call.array(values),
      dialect === 'postgres' ? PLACEHOLDERS.numbered : PLACEHOLDERS.sqlite,
    );
  }
  return isArray(call, first) ? tagged(call) : fragmentIn(call, first, () => UNKNOWN);
}

export function rawMethod(name: string, { text }: DataModel, queries: Queries): CallModel | undefined {
  const dialect = /^\$(?:query|execute)Raw(?:Unsafe)?$/.test(name)
    ? own(DIALECTS, PROVIDER.exec(text)?.[1] ?? '')
    : undefined;
  if (!dialect) return undefined;
  // Every failure of a raw query has one code.
  const driver: Driver = { dialect, decode: ({ kind }) => TYPES[dialect][kind], errorCodes: {} };
  return (call) => {
    const sql = textOf(call, name, dialect);
    return pending(call, () =>
      queries.run(call, driver, sql, ({ rows, count }) => (name.startsWith('$query') ? rows : count)),
    );
  };
}

function piece(call: Call): Term {
  const text = tagged(call);
  return fragment(call, () => text);
}

export const prismaSql: Library = {
  client(value, { inspection }) {
    const isTag = isFunction(value) && MAKES_SQL.test(sourceOf(value));
    const isPrismas =
      isTag && inspection.captured(value).some((type) => sourceOf(type).includes('Expected at least 1 string'));
    return isPrismas ? { methods: { '@@tag': piece } } : undefined;
  },
};
