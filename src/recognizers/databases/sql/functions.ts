// What SQL's own functions give.
import { own } from '../../../schema/schema';
import { eachNamed } from '../../../words';
import type { Dialect } from '../relational/tables';
import { type Kind, type SqlCell, type SqlType, unknownCell, unknownType } from '../relational/types';
import { commonCell, commonType, isNumber } from './common-types';

/** One call of a function. */
export interface Application {
  args: SqlCell[];
  dialect: Dialect;
  /** As an aggregate, it may have no rows to work on. */
  mayLackRows: boolean;
}

type Rule = (application: Application) => SqlCell;

const cell = (type: SqlType | Kind, isNullable: boolean): SqlCell => ({
  type: typeof type === 'string' ? { kind: type } : type,
  isNullable,
});
const firstOf = ({ args }: Application): SqlCell => args[0] ?? unknownCell();
const hasNull = ({ args }: Application): boolean => args.some(({ isNullable }) => isNullable);
const withoutValues = (type: SqlType): SqlType => (type.kind === 'text' && !type.isCustom ? { kind: 'text' } : type);

const always =
  (type: SqlType | Kind): Rule =>
  () =>
    cell(type, false);
const orNull =
  (type: SqlType | Kind): Rule =>
  () =>
    cell(type, true);
/** It is null if an argument is. */
const strict =
  (type: SqlType | Kind): Rule =>
  (application) =>
    cell(type, hasNull(application));
const byDialect =
  (postgres: Rule, mysql: Rule, sqlite = mysql): Rule =>
  (application) =>
    ({ postgres, mysql, sqlite })[application.dialect](application);
const likeFirst: Rule = (application) => cell(firstOf(application).type, hasNull(application));

/** An aggregate passes over nulls, so it is null where its group has nothing else. */
const aggregate =
  (typeOf: (type: SqlType, dialect: Dialect) => SqlType): Rule =>
  (application) => {
    const { type, isNullable } = firstOf(application);
    return cell(typeOf(type, application.dialect), isNullable || application.mayLackRows);
  };

function sumType(type: SqlType, dialect: Dialect): SqlType {
  if (!isNumber(type)) return type.kind === 'interval' ? type : unknownType(type.reason);
  if (dialect === 'sqlite' || type.kind === 'float') return type;
  return { kind: dialect === 'postgres' && type.kind === 'integer' ? 'bigint' : 'decimal' };
}

function averageType(type: SqlType, dialect: Dialect): SqlType {
  if (dialect === 'sqlite') return { kind: 'float' };
  return type.kind === 'integer' ? { kind: 'decimal' } : sumType(type, dialect);
}

const listOf = (item: SqlCell | undefined): SqlType => ({ kind: 'array', inner: item });
const jsonOf = (content: SqlType): SqlType => ({ kind: 'json', inner: cell(content, false) });

const jsonList: Rule = (application) =>
  cell(jsonOf(listOf(firstOf(application))), application.mayLackRows && application.dialect !== 'sqlite');

const jsonObject: Rule = ({ args }) => {
  const keys = args
    .filter((_, index) => index % 2 === 0)
    .map(({ type }) => (type.kind === 'text' ? type.literal : undefined));
  const known = keys.flatMap((key, index): [string, SqlCell][] => {
    const value = args[2 * index + 1];
    return key !== undefined && value ? [[key, value]] : [];
  });
  return cell(
    jsonOf({ kind: 'record', fields: { name: '', columns: new Map(known), isOpen: known.length < keys.length } }),
    false,
  );
};

/** A whole number is rounded as a double by PostgreSQL, unless digits are given. */
const rounded: Rule = (application) => {
  const { args, dialect } = application;
  const { type } = firstOf(application);
  if (dialect === 'sqlite') return cell('float', hasNull(application));
  if (dialect === 'mysql' || !isNumber(type)) return likeFirst(application);
  return cell(type.kind === 'decimal' || args.length > 1 ? 'decimal' : 'float', hasNull(application));
};

/** MySQL gives a whole number, or a decimal where that might not fit. */
const whole: Rule = (application) => {
  const isMysqlDecimal = application.dialect === 'mysql' && firstOf(application).type.kind === 'decimal';
  return isMysqlDecimal ? unknownCell('its type depends on the precision') : rounded(application);
};

const coalesce: Rule = ({ args, dialect }) => ({
  type: commonType(
    args.map(({ type }) => type),
    dialect,
  ),
  isNullable: args.every(({ isNullable }) => isNullable),
});

const extreme: Rule = (application) =>
  application.args.length > 1
    ? commonCell(application.args, application.dialect)
    : aggregate(withoutValues)(application);

const NOW: SqlType = { kind: 'timestamp', hasZone: true };
/** Outside PostgreSQL, a time that cannot be understood gives null. */
const timePart = byDialect(strict('float'), orNull('integer'));

const AGGREGATES: [string, Rule][] = [
  ['count', always('bigint')],
  ['sum', aggregate(sumType)],
  ['avg', aggregate(averageType)],
  ['total', always('float')],
  ...eachNamed<Rule>('min max', extreme),
  ['any_value', aggregate((type) => type)],
  ...eachNamed<Rule>(
    'bool_and bool_or every',
    aggregate(() => ({ kind: 'boolean' })),
  ),
  ...eachNamed<Rule>(
    'string_agg group_concat',
    aggregate(() => ({ kind: 'text' })),
  ),
  ['array_agg', (application) => cell(listOf(firstOf(application)), application.mayLackRows)],
  ...eachNamed<Rule>('json_agg jsonb_agg json_arrayagg json_group_array', jsonList),
  ...eachNamed<Rule>('json_object_agg jsonb_object_agg json_objectagg json_group_object', (application) => {
    const fields = { name: '', columns: new Map<string, SqlCell>(), isOpen: true };
    return cell(jsonOf({ kind: 'record', fields }), application.mayLackRows);
  }),
];

const RULES: Record<string, Rule> = Object.fromEntries([
  ...AGGREGATES,
  ...eachNamed<Rule>('row_number rank dense_rank', always('bigint')),
  ['ntile', always('integer')],
  ...eachNamed<Rule>('percent_rank cume_dist random rand', always('float')),
  ...eachNamed<Rule>('lag lead first_value last_value nth_value nullif', (application) =>
    cell(firstOf(application).type, true),
  ),
  ...eachNamed<Rule>('coalesce ifnull', coalesce),
  ...eachNamed<Rule>('greatest least', ({ args, dialect }) => commonCell(args, dialect)),
  ...eachNamed<Rule>('if iif', ({ args, dialect }) => commonCell(args.slice(1), dialect)),
  ['abs', likeFirst],
  ['mod', ({ args, dialect }) => ({ ...commonCell(args, dialect), isNullable: true })],
  ...eachNamed<Rule>('round trunc truncate', rounded),
  ...eachNamed<Rule>('ceil ceiling floor', whole),
  ...eachNamed<Rule>(
    'sin cos tan asin acos atan atan2 radians degrees pi ts_rank ts_rank_cd similarity julianday',
    strict('float'),
  ),
  ...eachNamed<Rule>(
    'lower upper initcap trim ltrim rtrim btrim replace substr substring left right lpad rpad repeat reverse md5 hex ' +
      'split_part regexp_replace translate to_char encode substring_index printf format',
    strict('text'),
  ),
  ['concat', byDialect(always('text'), strict('text'), always('text'))],
  ...eachNamed<Rule>('concat_ws version current_user current_database sqlite_version typeof', always('text')),
  ...eachNamed<Rule>(
    'date_format strftime monthname dayname array_to_string json_unquote json_extract_path_text jsonb_extract_path_text',
    orNull('text'),
  ),
  ...eachNamed<Rule>(
    'length char_length character_length octet_length strpos position instr locate cardinality',
    strict('integer'),
  ),
  ...eachNamed<Rule>('array_length json_array_length jsonb_array_length json_length', orNull('integer')),
  ...eachNamed<Rule>(
    'year month day dayofweek dayofmonth hour minute second week quarter datediff timestampdiff unixepoch date_part',
    timePart,
  ),
  ['extract', byDialect(strict('decimal'), orNull('integer'))],
  ...eachNamed<Rule>(
    'now current_timestamp clock_timestamp sysdate utc_timestamp',
    byDialect(always(NOW), always('timestamp'), always('text')),
  ),
  ...eachNamed<Rule>('current_date curdate', byDialect(always('date'), always('date'), always('text'))),
  ['date', byDialect(strict('date'), orNull('date'), orNull('text'))],
  ...eachNamed<Rule>('datetime time', byDialect(strict('time'), orNull('time'), orNull('text'))),
  [
    'date_trunc',
    (application) =>
      cell(application.args[1]?.type.kind === 'timestamp' ? application.args[1].type : NOW, hasNull(application)),
  ],
  ['to_timestamp', strict(NOW)],
  ['to_date', strict('date')],
  ['from_unixtime', ({ args }) => cell(args.length > 1 ? 'text' : 'timestamp', true)],
  ...eachNamed<Rule>('date_add date_sub', ({ args }) =>
    cell(args[0]?.type.kind === 'timestamp' ? 'timestamp' : unknownType(), true),
  ),
  ['age', strict('interval')],
  ...eachNamed<Rule>('gen_random_uuid uuid_generate_v4 uuid', always('uuid')),
  ...eachNamed<Rule>('last_insert_id last_insert_rowid found_rows row_count changes nextval currval', always('bigint')),
  ...eachNamed<Rule>('json_build_object jsonb_build_object json_object', jsonObject),
  ...eachNamed<Rule>('json_build_array jsonb_build_array json_array', ({ args, dialect }) =>
    cell(jsonOf(listOf(args.length > 0 ? commonCell(args, dialect) : undefined)), false),
  ),
  ...eachNamed<Rule>('to_json to_jsonb row_to_json array_to_json', (application) =>
    cell(jsonOf(firstOf(application).type), hasNull(application)),
  ),
  [
    'json',
    (application) =>
      cell(firstOf(application).type.kind === 'json' ? firstOf(application).type : 'json', hasNull(application)),
  ],
  [
    'array_remove',
    (application) => {
      const [list, removed] = application.args;
      const item = list?.type.inner;
      const rest = item && removed?.type.kind === 'null' ? { ...item, isNullable: false } : item;
      return cell(listOf(rest), list?.isNullable ?? true);
    },
  ],
  ['string_to_array', strict(listOf(cell('text', false)))],
]);

const AGGREGATE_NAMES = new Set(AGGREGATES.map(([name]) => name));

export const isAggregate = (name: string): boolean => AGGREGATE_NAMES.has(name);

export function applied(name: string, application: Application): SqlCell {
  const result = own(RULES, name)?.(application) ?? unknownCell(`what the function ${name} gives is not known`);
  return result.type.literal === undefined ? result : { ...result, type: { ...result.type, literal: undefined } };
}
