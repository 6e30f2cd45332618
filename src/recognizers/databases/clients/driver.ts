// What differs from one SQL client to the next: its dialect, what it makes of each type, and how it fails.
import {
  arrayOf,
  BOOLEAN,
  DATE_TIME,
  INTEGER,
  NUMBER,
  objectOf,
  type Schema,
  STRING,
  UUID,
} from '../../../schema/schema';
import type { Dialect } from '../relational/tables';
import type { Kind, SqlType } from '../relational/types';
import type { ErrorCodes } from '../relational/violations';
import type { NameMapping } from './name-mapping';

/** A connection for reading the catalog. It is none of those that the app uses, except with SQLite. */
export interface Connection {
  query(text: string): Promise<unknown[]>;
  /** Must end it at once, even while it is being made. */
  close(): void;
}

/** `parsed` is JSON that the driver parses, and `items` an array whose elements it decodes one by one. */
export type Decoded = Schema | 'parsed' | 'items';

export interface Driver {
  dialect: Dialect;
  /** Undefined for a type that is left open. */
  decode(type: SqlType): Decoded | undefined;
  /** Why its rows may have any shape. */
  reshapes?: string;
  names?: NameMapping;
  errorClass?: string;
  errorCodes?: ErrorCodes;
  /** It throws on a parameter that is undefined, where others send null. */
  refusesUndefined?: boolean;
  /** Undefined where the live client is out of reach. The same `owner` leads to the same database. */
  catalog?: { owner: object; connect(): Connection };
}

export type Decoding = Partial<Record<Kind, Decoded>>;

/** What JSON makes of a Buffer. */
export const BUFFER = objectOf([
  ['type', STRING, true],
  ['data', arrayOf(INTEGER), true],
]);
/** JSON has no BigInt, so the app turns it into one or the other. */
export const BIGINT: Schema = { type: ['string', 'integer'] };

/** What PostgreSQL's drivers have in common. Numbers that a double cannot hold come as strings. */
export const POSTGRES_TYPES: Decoding = {
  integer: INTEGER,
  bigint: STRING,
  decimal: STRING,
  float: NUMBER,
  boolean: BOOLEAN,
  text: STRING,
  uuid: UUID,
  date: DATE_TIME,
  timestamp: DATE_TIME,
  time: STRING,
  interval: STRING,
  bytes: BUFFER,
  json: 'parsed',
  array: 'items',
  record: STRING,
};

/** The same driver, with other results for some types. Undefined among them leaves a type open. */
export function decodingWith(driver: Driver, changes: Decoding): Driver {
  return { ...driver, decode: (type) => (type.kind in changes ? changes[type.kind] : driver.decode(type)) };
}
