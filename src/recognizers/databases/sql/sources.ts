// A FROM clause: its tables, subqueries and joins.
import { own } from '../../../schema/schema';
import { joined, type JoinKind, seenThrough } from '../relational/joins';
import { componentNameOf } from '../relational/tables';
import { type Relation, type SqlCell, type Table, unknownCell } from '../relational/types';
import {
  type Alias,
  type Expr,
  expressionOf,
  type From,
  type JoinCondition,
  kindOf,
  type Name,
  type TableFactor,
} from './ast';
import { typeNamed } from './data-types';
import { POSSIBLE_JOIN, UNKNOWN_NAME } from './mending';
import { keyOf, nameOf, pathOf } from './names';
import { cellOf, columnIn, openRelation, RUN_TIME_PIECE, type Scope } from './scope';

const OUTER_JOINS: [RegExp, JoinKind][] = [
  [/^(?:Left|OuterApply)/, 'left'],
  [/^Right/, 'right'],
  [/^Full/, 'full'],
];

export function tableAt(name: Name, { reading: { dialect, tables } }: Scope): Table {
  const path = pathOf(name, dialect);
  const isUnknown = path.at(-1) === UNKNOWN_NAME || path.at(-1) === POSSIBLE_JOIN || path.at(-1)!.startsWith('__p');
  if (isUnknown) return { name: path.at(-1)!, columns: [], doubt: RUN_TIME_PIECE };
  // Schemas that are picked at run time, one for each tenant, have the same tables.
  return tables.table(path.filter((part) => part !== UNKNOWN_NAME));
}

export function relationOf({ name, columns, doubt }: Table): Relation {
  const cells = columns.map((column): [string, SqlCell] => {
    const { type, isNullable, isUnsure } = column;
    return [column.name, { type, isNullable, isUnsure, column }];
  });
  const isWhole = doubt === undefined;
  return {
    name,
    columns: new Map(cells),
    isOpen: !isWhole,
    reason: doubt,
    model: isWhole ? componentNameOf(name) : undefined,
    usual: isWhole ? columns.map((column) => column.name) : undefined,
  };
}

/** An alias may give the columns new names too. */
export function aliased(relation: Relation, alias: Alias | null | undefined, { reading }: Scope): Relation {
  if (!alias) return relation;
  const { dialect, tables } = reading;
  const name = nameOf(alias.name, dialect);
  if (alias.columns.length === 0) return { ...relation, name };
  const before = [...relation.columns];
  const renamed = alias.columns.map(({ name: given, data_type: type }, index): [string, SqlCell] => {
    const cell = (relation.isOpen ? undefined : before[index]?.[1]) ?? unknownCell(relation.reason);
    return [nameOf(given, dialect), type ? { type: typeNamed(type, dialect, tables), isNullable: true } : cell];
  });
  return { ...relation, name, usual: undefined, columns: new Map([...renamed, ...before.slice(renamed.length)]) };
}

/** Those that give one column, which has the name of their alias. */
function functionSource(name: string, args: Expr[], alias: Alias | null, scope: Scope): Relation {
  const [first] = args.map((arg) => cellOf(arg, scope));
  const single: Record<string, SqlCell | undefined> = {
    unnest: args.length === 1 ? first?.type.inner : undefined,
    generate_series: first?.type.kind === 'integer' ? first : undefined,
  };
  const cell = own(single, name);
  const column = alias ? nameOf(alias.name, scope.reading.dialect) : name;
  const open = openRelation(name, `what the function ${name} gives is not known`);
  return aliased(cell ? { name, columns: new Map([[column, cell]]) } : open, alias, scope);
}

function factorSources({ Table, Derived, Function, UNNEST, NestedJoin }: TableFactor, scope: Scope): Relation[] {
  const { dialect } = scope.reading;
  if (NestedJoin) return withFrom({ ...scope, sources: [], outer: scope }, [NestedJoin.table_with_joins]).sources;
  if (UNNEST) return [functionSource('unnest', UNNEST.array_exprs, UNNEST.alias, scope)];
  if (Derived) {
    const rows = scope.reading.query(Derived.subquery, scope) ?? openRelation('', RUN_TIME_PIECE);
    return [aliased(rows, Derived.alias, scope)];
  }
  const named = Table ?? Function;
  if (!named) return [openRelation('', 'its source is of a kind that is not read')];
  const path = pathOf(named.name, dialect);
  const args = Table?.args?.args ?? Function?.args;
  if (args)
    return [
      functionSource(
        path.at(-1)!,
        args.flatMap((arg) => expressionOf(arg) ?? []),
        named.alias,
        scope,
      ),
    ];
  const cte = path.length === 1 ? scope.ctes.get(keyOf(path[0]!, dialect)) : undefined;
  return [aliased({ ...(cte ?? relationOf(tableAt(named.name, scope))), name: path.at(-1)! }, named.alias, scope)];
}

function mergedBy(
  condition: JoinCondition | undefined,
  kind: JoinKind,
  scope: Scope,
  added: Relation[],
): Scope['merged'] {
  const { dialect } = scope.reading;
  const find = (sources: Relation[], name: string): SqlCell | undefined =>
    sources.flatMap((source) => {
      const cell = columnIn(source, name, dialect);
      return cell ? [seenThrough(source, cell)] : [];
    })[0];
  const using =
    typeof condition === 'object' ? condition.Using?.map((name) => pathOf(name, dialect).at(-1)!) : undefined;
  const names = condition === 'Natural' ? added.flatMap(({ columns }) => [...columns.keys()]) : (using ?? []);
  const merged = new Map(scope.merged);
  for (const name of names) {
    const [left, right] = [find(scope.sources, name), find(added, name)];
    if (!left || !right) continue;
    const isNullable =
      kind === 'full' ? left.isNullable || right.isNullable : (kind === 'right' ? right : left).isNullable;
    merged.set(keyOf(name, dialect), { ...left, isNullable });
  }
  // A later outer join may empty what an earlier one merged.
  for (const [key, cell] of kind === 'right' || kind === 'full' ? (scope.merged ?? []) : []) {
    if (merged.get(key) === cell) merged.set(key, { ...cell, isNullable: true });
  }
  return merged;
}

/** The scope with the sources of these clauses added. */
export function withFrom(start: Scope, clauses: From[]): Scope {
  let scope = start;
  for (const { relation, joins } of clauses) {
    scope = { ...scope, sources: [...scope.sources, ...factorSources(relation, scope)] };
    for (const { relation: factor, join_operator: operator } of joins) {
      const kind = OUTER_JOINS.find(([pattern]) => pattern.test(kindOf(operator)))?.[1] ?? 'inner';
      const condition = typeof operator === 'object' ? operator[kindOf(operator)] : undefined;
      const added = factorSources(factor, scope);
      scope = {
        ...scope,
        merged: mergedBy(condition, kind, scope, added),
        sources: joined(scope.sources, added, kind),
      };
    }
  }
  return scope;
}
