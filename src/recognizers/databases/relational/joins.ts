// What a query selects from, and what a join does to it.
import type { Call, Term } from '../../../contracts/recognizer';
import { nullable } from '../../../schema/combine';
import type { Schema } from '../../../schema/schema';
import { orNull } from '../records';

/** A column or an expression. `Type` is a schema for an ORM, and the database's own type for SQL. */
export interface Cell<Type> {
  type: Type;
  isNullable: boolean;
}

/** A table, an alias of one, or a subquery. */
export interface Source<Type> {
  name: string;
  /** The name of its rows' component, if they are whole rows of a table. */
  model?: string;
  columns: Map<string, Cell<Type>>;
  /** It may have other columns too. */
  isOpen?: boolean;
  /** An outer join may leave it empty. */
  isOptional?: boolean;
}

export type JoinKind = 'inner' | 'left' | 'right' | 'full';

/** The far side of an outer join becomes optional. */
export function joined<Each extends Source<unknown>>(earlier: Each[], added: Each[], kind: JoinKind): Each[] {
  const optionalIf = (isFarSide: boolean, sources: Each[]): Each[] =>
    isFarSide ? sources.map((source) => ({ ...source, isOptional: true })) : sources;
  return [
    ...optionalIf(kind === 'right' || kind === 'full', earlier),
    ...optionalIf(kind === 'left' || kind === 'full', added),
  ];
}

/** A column as the query sees it, through its source's join. */
export function seenThrough<Each extends Cell<unknown>>(source: Source<unknown> | undefined, cell: Each): Each {
  return source?.isOptional ? { ...cell, isNullable: true } : cell;
}

export function schemaOf({ type, isNullable }: Cell<Schema>): Schema {
  return isNullable ? nullable(type) : type;
}

export interface Relation {
  isMany: boolean;
  /** Each row has a partner. */
  isAlwaysThere: boolean;
}

/** What an ORM nests in a row for a joined table. */
export function related(call: Call, { isMany, isAlwaysThere }: Relation, row: () => Term): Term {
  if (isMany) return call.rows(row());
  return isAlwaysThere ? row() : orNull(call, row);
}
