// The parts of sqlparser-rs's syntax tree that are read, as version 0.64 of its wrapper writes them. A node of several
// kinds is an object with one key, which names the kind, or only that name.

type Maybe<T> = T | null;
/** One of the kinds, or another that is not read. */
type OneOf<Kinds> = Partial<Kinds>;

export interface Ident {
  value: string;
  quote_style: Maybe<string>;
}

export type Name = { Identifier: Ident }[];
export type DataType = string | Record<string, unknown>;
type Constant = 'Null' | Record<string, unknown>;

export interface Alias {
  name: Ident;
  columns: { name: Ident; data_type: Maybe<DataType> }[];
}

export type Argument = 'Wildcard' | OneOf<{ Expr: Expr; QualifiedWildcard: Name }>;
export type GivenArgument = OneOf<{ Unnamed: Argument; ExprNamed: { name: Expr; arg: Argument } }>;

export interface FunctionNode {
  name: Name;
  args: 'None' | OneOf<{ List: { args: GivenArgument[] }; Subquery: Query }>;
  filter: Maybe<Expr>;
  over: unknown;
}

export interface Exprs {
  Identifier: Ident;
  CompoundIdentifier: Ident[];
  Value: { value: Constant };
  Nested: Expr;
  Cast: { expr: Expr; data_type: DataType };
  Convert: { expr: Expr; data_type: Maybe<DataType> };
  TypedString: { data_type: DataType };
  Collate: { expr: Expr };
  UnaryOp: { op: string; expr: Expr };
  BinaryOp: { left: Expr; op: unknown; right: Expr };
  AnyOp: { left: Expr; compare_op: unknown; right: Expr };
  In: { expr: Expr; target: OneOf<{ List: Expr[]; Subquery: Query }>; negated: boolean };
  Between: { expr: Expr; low: Expr; high: Expr };
  Like: { expr: Expr; pattern: Expr };
  ILike: { expr: Expr; pattern: Expr };
  IsNotNull: Expr;
  Case: { conditions: { result: Expr }[]; else_result: Maybe<Expr> };
  Function: FunctionNode;
  Subquery: Query;
  Exists: unknown;
  Array: { elem: Expr[] };
  Tuple: Expr[];
  Interval: unknown;
  AtTimeZone: { timestamp: Expr };
  Extract: { expr: Expr };
  Substring: { expr: Expr; shorthand?: boolean };
  Trim: { expr: Expr };
  Position: { expr: Expr; in: Expr };
  Ceil: { expr: Expr };
  Floor: { expr: Expr };
  CompoundFieldAccess: { root: Expr; access_chain: { Subscript?: { Index?: unknown } }[] };
}
export type Expr = OneOf<Exprs>;

export type SelectItem = OneOf<{
  UnnamedExpr: Expr;
  ExprWithAlias: { expr: Expr; alias: Ident };
  Wildcard: unknown;
  QualifiedWildcard: [{ ObjectName?: Name }];
}>;

export type TableFactor = OneOf<{
  Table: { name: Name; alias: Maybe<Alias>; args: Maybe<{ args: GivenArgument[] }> };
  Derived: { subquery: Query; alias: Maybe<Alias> };
  Function: { name: Name; args: GivenArgument[]; alias: Maybe<Alias> };
  UNNEST: { array_exprs: Expr[]; alias: Maybe<Alias> };
  NestedJoin: { table_with_joins: From };
}>;

export type JoinCondition = 'Natural' | 'None' | OneOf<{ On: Expr; Using: Name[] }>;

export interface From {
  relation: TableFactor;
  joins: { relation: TableFactor; join_operator: string | Record<string, JoinCondition> }[];
}

export interface Select {
  projection: SelectItem[];
  from: From[];
  selection: Maybe<Expr>;
  group_by: { Expressions?: [Expr[], unknown[]] };
  having: Maybe<Expr>;
}

export type Body = OneOf<{
  Select: Select;
  Query: Query;
  SetOperation: { left: Body; op: string; right: Body };
  Values: { rows: { content: Expr[] }[] };
  Insert: StatementNode;
  Update: StatementNode;
  Delete: StatementNode;
}>;

export interface Query {
  with: Maybe<{ cte_tables: { alias: Alias; query: Query }[] }>;
  body: Body;
  limit_clause: unknown;
}

export interface Assignment {
  target: { ColumnName?: Name };
  value: Expr;
}

export interface Insert {
  table: { TableName?: Name };
  table_alias: Maybe<{ alias: Ident }>;
  columns: Name[];
  source: Maybe<Query>;
  assignments: Assignment[];
  on: Maybe<
    OneOf<{ DuplicateKeyUpdate: unknown; OnConflict: { action: 'DoNothing' | { DoUpdate: { selection: unknown } } } }>
  >;
  or: Maybe<string>;
  ignore: boolean;
  replace_into: boolean;
  returning: Maybe<SelectItem[]>;
}

export interface Update {
  table: From;
  assignments: Assignment[];
  from: Maybe<Record<string, From[]>>;
  selection: Maybe<Expr>;
  returning: Maybe<SelectItem[]>;
}

export interface Delete {
  from: Record<string, From[]>;
  using: Maybe<From[]>;
  selection: Maybe<Expr>;
  returning: Maybe<SelectItem[]>;
}

export interface Key {
  columns: { column: { expr: Expr } }[];
}

export type Constraint = OneOf<{
  PrimaryKey: Key;
  Unique: Key;
  ForeignKey: { columns: Ident[]; foreign_table: Name; on_delete: Maybe<string> };
  Check: { name: Maybe<Ident>; expr: Expr };
}>;

export type ColumnOption =
  string | (Constraint & OneOf<{ Default: Expr; Generated: { generation_expr: unknown }; DialectSpecific: unknown[] }>);

export interface ColumnDefinition {
  name: Ident;
  data_type: DataType;
  options: { name?: Maybe<Ident>; option: ColumnOption }[];
}

export interface CreateTable {
  name: Name;
  if_not_exists: boolean;
  temporary: boolean;
  columns: ColumnDefinition[];
  constraints: Constraint[];
  query: unknown;
  like: unknown;
  inherits: unknown;
  partition_of: unknown;
}

export interface Alterations {
  AddColumn: { column_def: ColumnDefinition };
  DropColumn: { column_names: Ident[] };
  RenameColumn: { old_column_name: Ident; new_column_name: Ident };
  AlterColumn: {
    column_name: Ident;
    op: string | OneOf<{ SetDataType: { data_type: DataType }; SetDefault: { value: Expr }; AddGenerated: unknown }>;
  };
  ModifyColumn: { col_name: Ident; data_type: DataType; options: ColumnOption[] };
  ChangeColumn: { old_name: Ident; new_name: Ident; data_type: DataType; options: ColumnOption[] };
  AddConstraint: { constraint: Constraint };
  DropConstraint: { name: Ident };
  RenameTable: { table_name: Record<string, Name> };
}

export interface Statements {
  Query: Query;
  Insert: Insert;
  Update: Update;
  Delete: Delete;
  CreateTable: CreateTable;
  AlterTable: { name: Name; operations: OneOf<Alterations>[] };
  RenameTable: { old_name: Name; new_name: Name }[];
  Drop: { object_type: string; names: Name[] };
  CreateView: { name: Name; columns: { name: Ident }[]; query: Query };
  CreateIndex: Key & { table_name: Name; unique: boolean };
  CreateType: { name: Name; representation: Maybe<{ Enum?: { labels: Ident[] } }> };
  CreateDomain: { name: Name; data_type: DataType };
  AlterType: {
    name: Name;
    operation: OneOf<{
      AddValue: { value: Ident };
      RenameValue: { from: Ident; to: Ident };
      Rename: { new_name: Ident };
    }>;
  };
}
export type StatementNode = OneOf<Statements>;

/** A table of functions, one for each kind of node that is read. */
export type Handlers<Kinds, Context, Result> = {
  [Kind in keyof Kinds]?: (node: Kinds[Kind], context: Context) => Result;
};

export function kindOf(node: unknown): string {
  return typeof node === 'string' ? node : (Object.keys(node as object)[0] ?? '');
}

/** Undefined for a kind that the table lacks. */
export function dispatch<Kinds, Context, Result>(
  handlers: Handlers<Kinds, Context, Result>,
  node: OneOf<Kinds>,
  context: Context,
): Result | undefined {
  const kind = kindOf(node) as keyof Kinds;
  const details = node[kind] as Kinds[keyof Kinds];
  return Object.hasOwn(handlers, kind) ? handlers[kind]!(details, context) : undefined;
}

/** The text of a quoted constant. */
export function stringIn(expr: Expr | undefined): string | undefined {
  const constant = expr?.Value?.value;
  const held = typeof constant === 'object' ? Object.values(constant)[0] : undefined;
  return typeof held === 'string' && kindOf(constant).includes('String') ? held : undefined;
}

/** What stands inside brackets and casts. */
export function bare(expr: Expr): Expr {
  const inner = expr.Nested ?? expr.Cast?.expr;
  return inner ? bare(inner) : expr;
}

export function argumentsOf({ args }: FunctionNode): GivenArgument[] {
  return (args !== 'None' && args.List?.args) || [];
}

export function expressionOf({ Unnamed, ExprNamed }: GivenArgument): Expr | undefined {
  const argument = Unnamed ?? ExprNamed?.arg;
  return typeof argument === 'object' ? argument.Expr : undefined;
}
