// The type of an expression, and whether it can be null. On the way, parameters that meet a column are noted.
import { HOLE } from '../../../infer/values/outlines';
import { type Kind, type SqlCell, unknownCell } from '../relational/types';
import {
  argumentsOf,
  bare,
  dispatch,
  type Expr,
  expressionOf,
  type Exprs,
  type FunctionNode,
  type GivenArgument,
  type Handlers,
  kindOf,
  type Query,
  stringIn,
} from './ast';
import { arithmeticType, commonCell } from './common-types';
import { typeNamed } from './data-types';
import { applied, isAggregate } from './functions';
import { identifiersIn } from './names';
import { cellOf, parameterIn, recordOf, referenced, type Scope, sourceNamed } from './scope';

const NOT_READ = 'its expression is of a kind that is not read';
const COMPARISONS = new Set(['Eq', 'NotEq', 'Gt', 'GtEq', 'Lt', 'LtEq']);
const ARITHMETIC = new Set(['Plus', 'Minus', 'Multiply', 'Divide', 'Modulo']);
const TESTS =
  /^(?:And|Or|Xor|Spaceship|AtAt|AtArrow|ArrowAt|Question\w*|PGOverlap|PG\w*(?:Match|Like)\w*|Regexp|Match|Glob)$/;
const MAX_INTEGER = 2 ** 31;

const of = (kind: Kind, ...operands: SqlCell[]): SqlCell => ({
  type: { kind },
  isNullable: operands.some(({ isNullable }) => isNullable),
});

function constant({ value }: Exprs['Value'], { reading }: Scope): SqlCell {
  if (value === 'Null') return { type: { kind: 'null' }, isNullable: true };
  if ('Boolean' in value) return of('boolean');
  const text = stringIn({ Value: { value } });
  if (text !== undefined)
    return { type: { kind: 'text', literal: text.includes(HOLE) ? undefined : text }, isNullable: false };
  const [digits] = (value.Number as [string] | undefined) ?? [];
  if (digits === undefined) return unknownCell(NOT_READ);
  if (/^\d+$/.test(digits)) return of(Number(digits) < MAX_INTEGER ? 'integer' : 'bigint');
  return of(reading.dialect === 'mysql' && /e/i.test(digits) ? 'float' : 'decimal');
}

/** Gives both sides, and notes a parameter on one that is compared with a column on the other. */
function compared(left: Expr, right: Expr, scope: Scope, isList = false): SqlCell[] {
  const cells = [cellOf(left, scope), cellOf(right, scope)];
  [right, left].forEach((other, index) => {
    const { column } = cells[index]!;
    const parameter = parameterIn(bare(other));
    if (column && parameter !== undefined) scope.reading.comparisons.push({ column, parameter, isList });
  });
  return cells;
}

function binary({ left, op, right }: Exprs['BinaryOp'], scope: Scope): SqlCell {
  const { dialect } = scope.reading;
  const operator = kindOf(op);
  if (COMPARISONS.has(operator)) return of('boolean', ...compared(left, right, scope));
  const [a, b] = [cellOf(left, scope), cellOf(right, scope)];
  if (TESTS.test(operator)) return of('boolean', a, b);
  if (operator === 'LongArrow' || operator === 'HashLongArrow') {
    return dialect === 'sqlite' ? unknownCell('it comes out of JSON') : { ...of('text'), isNullable: true };
  }
  if (operator === 'Arrow' || operator === 'HashArrow') return { ...of('json'), isNullable: true };
  if (operator === 'MyIntegerDivide') return { ...of('bigint'), isNullable: true };
  if (operator === 'StringConcat') return concatenation(a, b, scope);
  if (!ARITHMETIC.has(operator)) return unknownCell(NOT_READ);
  // Only PostgreSQL takes a division by zero for an error.
  const mayDivideByZero = dialect !== 'postgres' && (operator === 'Divide' || operator === 'Modulo') && !right.Value;
  return {
    type: arithmeticType(operator, a.type, b.type, dialect),
    isNullable: a.isNullable || b.isNullable || mayDivideByZero,
  };
}

function concatenation(a: SqlCell, b: SqlCell, { reading: { dialect } }: Scope): SqlCell {
  if (dialect === 'mysql') return of('boolean', a, b);
  const whole = dialect === 'postgres' && [a, b].find(({ type }) => type.kind === 'array' || type.kind === 'json');
  if (whole) return { ...of(whole.type.kind, a, b), type: whole.type.kind === 'array' ? whole.type : { kind: 'json' } };
  const isText = dialect === 'sqlite' || [a, b].some(({ type }) => type.kind === 'text');
  return isText ? of('text', a, b) : unknownCell(a.type.reason ?? b.type.reason);
}

function cast(expr: Expr, dataType: Exprs['Cast']['data_type'], scope: Scope): SqlCell {
  const { dialect, tables } = scope.reading;
  const { type: before, isNullable } = cellOf(expr, scope);
  const type = typeNamed(dataType, dialect, tables);
  // MySQL gives null for what is no time.
  const mayFail = dialect === 'mysql' && (type.kind === 'date' || type.kind === 'timestamp') && before.kind === 'text';
  if (type.kind === 'json' && before.literal === '[]')
    return applied('json_build_array', { args: [], dialect, mayLackRows: false });
  const keepsContent = type.kind === 'json' && before.kind === 'json';
  return { type: keepsContent ? before : type, isNullable: isNullable || mayFail };
}

function scalar(query: Query, scope: Scope): SqlCell {
  const rows = scope.reading.query(query, scope);
  const [first] = rows?.columns.values() ?? [];
  if (!first) return unknownCell(rows?.reason);
  return { type: first.type, isNullable: first.isNullable || !rows?.isNeverEmpty };
}

/** `FILTER (WHERE tags.id IS NOT NULL)` leaves only the rows in which an outer join found `tags`. */
function filtered(filter: Expr | null, scope: Scope): Scope {
  const tested = filter?.IsNotNull && identifiersIn(filter.IsNotNull);
  if (!tested || tested.length < 2) return scope;
  const found = sourceNamed(scope, tested.at(-2)!);
  return { ...scope, sources: scope.sources.map((each) => (each === found ? { ...each, isOptional: false } : each)) };
}

function argumentCells(given: GivenArgument, scope: Scope): SqlCell[] {
  const expr = expressionOf(given);
  if (expr) return [...(given.ExprNamed ? [cellOf(given.ExprNamed.name, scope)] : []), cellOf(expr, scope)];
  const table = typeof given.Unnamed === 'object' ? given.Unnamed.QualifiedWildcard?.at(-1) : undefined;
  const source = table && sourceNamed(scope, table.Identifier);
  return [source ? recordOf(source) : unknownCell()];
}

export const functionName = ({ name }: FunctionNode): string => name.at(-1)!.Identifier.value.toLowerCase();

/** Whether the call makes one value of a group's rows. */
export function isAggregation(node: FunctionNode): boolean {
  const name = functionName(node);
  // With several arguments, SQLite's `max` and `min` are plain functions.
  const isPlain = (name === 'min' || name === 'max') && argumentsOf(node).length > 1;
  return isAggregate(name) && !node.over && !isPlain;
}

function application(node: FunctionNode, scope: Scope): SqlCell {
  const name = functionName(node);
  const subquery = node.args === 'None' ? undefined : node.args.Subquery;
  if (subquery && name === 'array') {
    const [inner] = scope.reading.query(subquery, scope)?.columns.values() ?? [];
    return { type: { kind: 'array', inner }, isNullable: false };
  }
  const sources = (isAggregation(node) && scope.aggregated) || scope.sources;
  const within = filtered(node.filter, { ...scope, sources });
  const args = subquery ? [scalar(subquery, scope)] : argumentsOf(node).flatMap((each) => argumentCells(each, within));
  // A window's frame may be empty, unless it is the whole partition or ends at its own row.
  const hasRows = node.over ? !JSON.stringify(node.over).includes('"units"') : scope.isGrouped === true;
  return applied(name, { args, dialect: scope.reading.dialect, mayLackRows: !hasRows || Boolean(node.filter) });
}

/** For the functions that have a syntax of their own. */
const like =
  (name: string) =>
  ({ expr }: { expr: Expr }, scope: Scope): SqlCell =>
    applied(name, { args: [cellOf(expr, scope)], dialect: scope.reading.dialect, mayLackRows: false });

const matches = ({ expr, pattern }: Exprs['Like'], scope: Scope): SqlCell =>
  of('boolean', cellOf(expr, scope), cellOf(pattern, scope));

const HANDLERS: Handlers<Exprs, Scope, SqlCell> = {
  Identifier: (Identifier, scope) => referenced({ Identifier }, scope),
  CompoundIdentifier: (CompoundIdentifier, scope) => referenced({ CompoundIdentifier }, scope),
  Value: constant,
  Nested: cellOf,
  Collate: ({ expr }, scope) => cellOf(expr, scope),
  Cast: ({ expr, data_type }, scope) => cast(expr, data_type, scope),
  Convert: ({ expr, data_type }, scope) => cast(expr, data_type ?? 'Text', scope),
  TypedString: ({ data_type }, { reading }) => ({
    type: typeNamed(data_type, reading.dialect, reading.tables),
    isNullable: false,
  }),
  UnaryOp({ op, expr }, scope) {
    const { type, isNullable } = cellOf(expr, scope);
    return { type: op === 'Not' ? { kind: 'boolean' } : type, isNullable };
  },
  BinaryOp: binary,
  AnyOp: ({ left, right }, scope) => ({ ...of('boolean', ...compared(left, right, scope, true)), isNullable: true }),
  In({ expr, target }, scope) {
    if (target.Subquery) return of('boolean', cellOf(expr, scope), scalar(target.Subquery, scope));
    // MySQL's clients write a list for one placeholder.
    const items = target.List ?? [];
    return of(
      'boolean',
      ...items.flatMap((item) =>
        items.length > 1 ? compared(expr, item, scope) : [cellOf(expr, scope), cellOf(item, scope)],
      ),
    );
  },
  Between: ({ expr, low, high }, scope) => of('boolean', ...compared(expr, low, scope), ...compared(expr, high, scope)),
  Like: matches,
  ILike: matches,
  Case({ conditions, else_result: otherwise }, scope) {
    const results = [...conditions.map(({ result }) => result), otherwise ?? { Value: { value: 'Null' as const } }];
    return commonCell(
      results.map((result) => cellOf(result, scope)),
      scope.reading.dialect,
    );
  },
  Function: application,
  Subquery: scalar,
  Exists: () => of('boolean'),
  Array({ elem }, scope) {
    const items = elem.map((item) => cellOf(item, scope));
    return {
      type: { kind: 'array', inner: items.length > 0 ? commonCell(items, scope.reading.dialect) : undefined },
      isNullable: false,
    };
  },
  Interval: () => of('interval'),
  AtTimeZone({ timestamp }, scope) {
    const { type, isNullable } = cellOf(timestamp, scope);
    return {
      type: type.kind === 'timestamp' ? { kind: 'timestamp', hasZone: !type.hasZone } : { kind: 'timestamp' },
      isNullable,
    };
  },
  Extract: like('extract'),
  Substring: like('substring'),
  Trim: like('trim'),
  Position: like('position'),
  Ceil: like('ceil'),
  Floor: like('floor'),
  CompoundFieldAccess({ root, access_chain: [first, more] }, scope) {
    const { type } = cellOf(root, scope);
    const isElement = type.kind === 'array' && first?.Subscript?.Index !== undefined && !more;
    return isElement && type.inner ? { type: type.inner.type, isNullable: true } : unknownCell(NOT_READ);
  },
};

export function expressionCell(node: Expr, scope: Scope): SqlCell {
  return dispatch(HANDLERS, node, scope) ?? (kindOf(node).startsWith('Is') ? of('boolean') : unknownCell(NOT_READ));
}
