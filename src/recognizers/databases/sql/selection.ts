// The row that the items of a SELECT or a RETURNING make.
import { seenThrough } from '../relational/joins';
import { type Relation, type SqlCell, unknownCell } from '../relational/types';
import type { Expr, SelectItem } from './ast';
import { POSSIBLE_JOIN, UNKNOWN_NAME } from './mending';
import { identifiersIn, keyOf, nameOf, postgresName, textualName } from './names';
import { cellOf, openRelation, parameterIn, RUN_TIME_PIECE, type Scope, sourceNamed } from './scope';

/** The columns in order. A row keeps only the last of a name, but a UNION pairs them by place. */
export interface Selection {
  items: [name: string, cell: SqlCell][];
  /** Why it may have others too. */
  reason?: string;
  /** The table that names its rows. */
  main?: Relation;
  isNeverEmpty?: boolean;
}

const UNNAMED = 'one of its columns has no alias, and its name is not known';
/** The marks of holes and of parameters. */
const MARK = /[\uE000-\uE002]/;

function addAll(selection: Selection, source: Relation, scope: Scope, isMerged: boolean): void {
  if (source.isOpen) {
    selection.reason ??= source.reason ?? RUN_TIME_PIECE;
    // A column of that table may have the name of an earlier one, and take its place.
    const mayBeHidden = (cell: SqlCell): boolean => cell.column !== undefined && source.name !== POSSIBLE_JOIN;
    selection.items = selection.items.map(([name, cell]) => [
      name,
      mayBeHidden(cell) ? unknownCell(source.reason) : cell,
    ]);
  }
  for (const [name, cell] of source.columns) {
    const merged = isMerged ? scope.merged?.get(keyOf(name, scope.reading.dialect)) : undefined;
    if (!merged || !selection.items.some(([, each]) => each === merged))
      selection.items.push([name, merged ?? seenThrough(source, cell)]);
  }
}

function implicitName(
  expr: Expr,
  cell: SqlCell,
  written: string | undefined,
  { reading: { dialect } }: Scope,
): string | undefined {
  if (parameterIn(expr) !== undefined) return undefined;
  if (dialect === 'postgres') return postgresName(expr);
  // SQLite spells a column as its table does.
  const declared = dialect === 'sqlite' && identifiersIn(expr) ? cell.column?.name : undefined;
  const isSameName = declared?.toLowerCase() === identifiersIn(expr)?.at(-1)?.value.toLowerCase();
  return (isSameName ? declared : undefined) ?? textualName(expr, written, dialect);
}

/** `written` is the text of each item, for the statement's own. */
export function selectionOf(items: SelectItem[], scope: Scope, written?: string[]): Selection {
  const selection: Selection = { items: [], main: scope.sources[0] };
  const texts = written?.length === items.length ? written : undefined;
  items.forEach(({ Wildcard, QualifiedWildcard, ExprWithAlias, UnnamedExpr }, index) => {
    const table = QualifiedWildcard?.[0].ObjectName?.at(-1)?.Identifier;
    const expr = ExprWithAlias?.expr ?? UnnamedExpr;
    if (Wildcard) for (const source of scope.sources) addAll(selection, source, scope, true);
    if (table) {
      const source = sourceNamed(scope, table) ?? openRelation('', RUN_TIME_PIECE);
      if (index === 0) selection.main = source;
      addAll(selection, source, scope, false);
    }
    if (!expr) return;
    const cell = cellOf(expr, scope);
    const name = ExprWithAlias
      ? nameOf(ExprWithAlias.alias, scope.reading.dialect)
      : implicitName(expr, cell, texts?.[index], scope);
    const isAtRunTime = name === UNKNOWN_NAME || MARK.test(name ?? '');
    // The name of a subquery's column seldom matters, and its place does.
    if (name === undefined && !written && parameterIn(expr) === undefined) selection.items.push([`?${index}`, cell]);
    else if (name === undefined || isAtRunTime) selection.reason ??= isAtRunTime ? RUN_TIME_PIECE : UNNAMED;
    else selection.items.push([name, cell]);
  });
  return selection;
}

export function rowsOf({ items, reason, main }: Selection): Relation {
  const columns = new Map(items);
  const isUnchanged = (name: string): boolean => {
    const [cell, original] = [columns.get(name), main?.columns.get(name)];
    return cell?.column !== undefined && cell.column === original?.column && cell.isNullable === cell.column.isNullable;
  };
  const usual = main?.usual?.every(isUnchanged) ? main.usual : undefined;
  return { name: '', columns, isOpen: reason !== undefined, reason, model: main?.model, usual };
}
