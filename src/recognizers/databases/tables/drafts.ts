// One source's account of a table, and what each definition and alteration does to it.
import { HOLE } from '../../../infer/values/outlines';
import type { Dialect } from '../relational/tables';
import type { SqlType } from '../relational/types';
import {
  type Alterations,
  bare,
  type ColumnOption,
  type Constraint,
  type DataType,
  type Expr,
  type Handlers,
  type Ident,
  type Key,
  type Name,
  stringIn,
} from '../sql/ast';
import { isSerial } from '../sql/data-types';
import { identifiersIn, keyOf, nameOf } from '../sql/names';

export interface ColumnDraft {
  name: string;
  /** A view's column has a type already. A table's is looked up last, when all enums are known. */
  type: { written: DataType } | SqlType;
  isNullable: boolean;
  hasDefault?: boolean;
  default?: unknown;
  isGenerated?: boolean;
  isUnique?: boolean;
  isReference?: boolean;
  /** `values` are those of a check of the form `column IN (…)`. */
  checks: { name?: string; values?: string[]; isJson?: boolean }[];
}

export interface TableDraft {
  name: string;
  columns: ColumnDraft[];
  /** The steps that could not be read. They may have added columns, or changed those that their text names. */
  unread: { reason: string; text: string }[];
  /** The tables whose rows its own keep from being deleted. */
  restricts: Name[];
}

export interface Editing {
  table: TableDraft;
  dialect: Dialect;
}

const FOLLOWS_DELETE = /^(?:Cascade|SetNull|SetDefault)$/;

export function columnNamed({ table, dialect }: Editing, ident: Ident | undefined): ColumnDraft | undefined {
  const key = ident && keyOf(nameOf(ident, dialect), dialect);
  return table.columns.find(({ name }) => keyOf(name, dialect) === key);
}

function defaultOf(given: Expr): Pick<ColumnDraft, 'hasDefault' | 'default' | 'isGenerated'> {
  const expr = bare(given);
  const constant = expr.Value?.value;
  if (constant === 'Null') return { hasDefault: true, default: undefined, isGenerated: false };
  const text = stringIn(expr);
  const number = constant?.Number ? Number((constant.Number as [string])[0]) : undefined;
  const value = text?.includes(HOLE) ? undefined : (text ?? number ?? constant?.Boolean);
  return { hasDefault: true, default: value, isGenerated: expr.Function !== undefined };
}

/** The columns that an expression names. */
function columnsIn(node: unknown, editing: Editing): ColumnDraft[] {
  if (typeof node !== 'object' || node === null) return [];
  const column = columnNamed(editing, (node as Expr).Identifier);
  return column ? [column] : Object.values(node).flatMap((inner) => columnsIn(inner, editing));
}

/** Of `status IN ('a', 'b')`, which PostgreSQL writes back as `status = ANY (ARRAY['a', 'b'])`. */
function valuesIn(check: Expr): string[] | undefined {
  const { In, AnyOp } = bare(check);
  const subject = In?.negated ? undefined : (In?.expr ?? AnyOp?.left);
  const items = In?.target.List ?? (AnyOp?.compare_op === 'Eq' ? bare(AnyOp.right).Array?.elem : undefined);
  const values = items?.map((item) => stringIn(bare(item)));
  const areKnown = values?.every((value) => value !== undefined && !value.includes(HOLE));
  return subject && identifiersIn(bare(subject)) && areKnown ? (values as string[]) : undefined;
}

/** `own` is the column that it is written on, if it is. */
export function constrain(constraint: Constraint, editing: Editing, own?: ColumnDraft, label?: Ident | null): void {
  const { PrimaryKey, Unique, ForeignKey, Check } = constraint;
  const keyed = (key: Key | undefined): ColumnDraft[] => (key && own ? [own] : columnsIn(key?.columns, editing));
  for (const column of keyed(PrimaryKey)) Object.assign(column, { isNullable: false, isUnique: true });
  for (const column of keyed(Unique)) column.isUnique = true;
  if (ForeignKey) {
    const columns = own ? [own] : ForeignKey.columns.flatMap((name) => columnNamed(editing, name) ?? []);
    for (const column of columns) column.isReference = true;
    if (!FOLLOWS_DELETE.test(ForeignKey.on_delete ?? '')) editing.table.restricts.push(ForeignKey.foreign_table);
  }
  if (!Check) return;
  const isJson = bare(Check.expr).Function?.name[0]?.Identifier.value.toLowerCase() === 'json_valid';
  const check = { name: (Check.name ?? label)?.value, values: valuesIn(Check.expr), isJson };
  for (const column of columnsIn(Check.expr, editing)) column.checks.push(check);
}

function applyOption(option: ColumnOption, column: ColumnDraft, editing: Editing, label?: Ident | null): void {
  if (typeof option === 'string') {
    if (option === 'NotNull') column.isNullable = false;
    return;
  }
  if (option.Default) Object.assign(column, defaultOf(option.Default));
  const counts = /AUTO_?INCREMENT/.test(JSON.stringify(option.DialectSpecific ?? ''));
  const isIdentity = option.Generated !== undefined && !option.Generated.generation_expr;
  if (counts || option.Generated) Object.assign(column, { hasDefault: true, isGenerated: true });
  if (counts || isIdentity) column.isNullable = false;
  constrain(option, editing, column, label);
}

type Options = { option: ColumnOption; name?: Ident | null }[];

/** Sets all that a column's definition says. */
function define(column: ColumnDraft, written: DataType, options: Options, editing: Editing): void {
  const counts = isSerial(written, editing.dialect);
  Object.assign(column, {
    type: { written },
    isNullable: !counts,
    hasDefault: counts,
    default: undefined,
    isGenerated: counts,
  });
  for (const { option, name } of options) applyOption(option, column, editing, name);
  // SQLite numbers the rows in a key of this type.
  const isKey = options.some(({ option }) => typeof option === 'object' && option.PrimaryKey);
  const isRowId = editing.dialect === 'sqlite' && isKey && typeof written === 'object' && 'Integer' in written;
  if (isRowId) Object.assign(column, { hasDefault: true, isGenerated: true });
}

export function addColumn(
  { name, data_type, options }: Alterations['AddColumn']['column_def'],
  editing: Editing,
): void {
  if (columnNamed(editing, name)) return;
  const column: ColumnDraft = {
    name: nameOf(name, editing.dialect),
    type: { written: data_type },
    isNullable: true,
    checks: [],
  };
  editing.table.columns.push(column);
  define(column, data_type, options, editing);
}

function redefine(name: Ident, written: DataType, options: ColumnOption[], editing: Editing): void {
  const column = columnNamed(editing, name);
  if (!column) return;
  const hasNewValues = options.some((option) => typeof option === 'object' && option.Check);
  if (hasNewValues) column.checks = [];
  define(
    column,
    written,
    options.map((option) => ({ option })),
    editing,
  );
}

function rename(before: Ident, after: Ident, editing: Editing): void {
  const column = columnNamed(editing, before);
  if (column) column.name = nameOf(after, editing.dialect);
}

export const ALTERATIONS: Handlers<Alterations, Editing, void> = {
  AddColumn: ({ column_def }, editing) => addColumn(column_def, editing),
  DropColumn({ column_names }, editing) {
    const dropped = column_names.map((name) => columnNamed(editing, name));
    editing.table.columns = editing.table.columns.filter((column) => !dropped.includes(column));
  },
  RenameColumn: ({ old_column_name, new_column_name }, editing) => rename(old_column_name, new_column_name, editing),
  AlterColumn({ column_name, op }, editing) {
    const column = columnNamed(editing, column_name);
    if (!column) return;
    if (op === 'SetNotNull' || op === 'DropNotNull') column.isNullable = op === 'DropNotNull';
    if (op === 'DropDefault') Object.assign(column, { hasDefault: false, default: undefined, isGenerated: false });
    if (typeof op === 'string') return;
    if (op.SetDataType) column.type = { written: op.SetDataType.data_type };
    if (op.SetDefault) Object.assign(column, defaultOf(op.SetDefault.value));
    if (op.AddGenerated) Object.assign(column, { hasDefault: true, isGenerated: true });
  },
  ModifyColumn: ({ col_name, data_type, options }, editing) => redefine(col_name, data_type, options, editing),
  ChangeColumn({ old_name, new_name, data_type, options }, editing) {
    redefine(old_name, data_type, options, editing);
    rename(old_name, new_name, editing);
  },
  AddConstraint: ({ constraint }, editing) => constrain(constraint, editing),
  DropConstraint({ name }, { table }) {
    const dropped = name.value.toLowerCase();
    // A check without a name is called after its column, or by a number.
    const isDropped = (column: ColumnDraft, own: string | undefined): boolean =>
      own === undefined
        ? dropped.includes(column.name.toLowerCase()) || /chk|^constraint_/.test(dropped)
        : own.toLowerCase() === dropped;
    for (const column of table.columns) column.checks = column.checks.filter((check) => !isDropped(column, check.name));
  },
};
