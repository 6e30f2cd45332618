// What the checks of validator.js mean. express-validator and class-validator are built on it, and use its names.
import { copyRegExp, isList, itemsOf, labelOf, numberOf, read, textOf } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { boundedMatch } from '../../regexp/bounded-match';
import { BOOLEAN, NUMBER, type Schema, STRING } from '../../schema/schema';
import { affix, bound, listed, pattern, size } from './keywords';
import { formatOr, ISO_DATE } from './leniency';

type Check = (options: unknown[]) => Schema;

const IS_CHECK = /^(?:is[A-Z]\w*|contains|equals|matches)$/;
const YEAR_FIRST = /^YYYY[-/]MM[-/]DD$/i;

const format =
  (name: string): Check =>
  () => ({ ...STRING, format: name });
const matching =
  (regExp: RegExp): Check =>
  () => ({ ...STRING, ...pattern(regExp) });
/** Another locale has other letters. */
const english =
  (regExp: RegExp): Check =>
  ([locale, options]) =>
    (locale ?? 'en-US') === 'en-US' && !read(options, 'ignore') ? matching(regExp)([]) : STRING;
const numeric =
  (type: string): Check =>
  ([options]) => {
    const mayHaveComma = (read(options, 'locale') ?? 'en-US') !== 'en-US';
    if (mayHaveComma) return { type: [type, 'string'] };
    return {
      type,
      ...bound('min', read(options, 'min')),
      ...bound('max', read(options, 'max')),
      ...bound('min', read(options, 'gt'), false),
      ...bound('max', read(options, 'lt'), false),
    };
  };

function email([options]: unknown[]): Schema {
  const takesName = read(options, 'allow_display_name') ?? read(options, 'require_display_name');
  const takesBareHost = read(options, 'require_tld') === false || read(options, 'allow_ip_domain');
  return takesName || takesBareHost ? formatOr('email', '@') : { ...STRING, format: 'email' };
}

/** Unless it is strict, any of its delimiters stands for the format's own. */
function date([options]: unknown[]): Schema {
  const isSettings = options === undefined || typeof options === 'object';
  const layout = textOf(isSettings ? (read(options, 'format') ?? 'YYYY/MM/DD') : options);
  if (layout === undefined) return STRING;
  const digits = `^${layout.replace(/[a-z]+|./gi, (part) => (/[a-z]/i.test(part) ? `\\d{${part.length}}` : '\\D'))}$`;
  const isStrict = read(options, 'strictMode') === true;
  if (isStrict && layout.toUpperCase() === 'YYYY-MM-DD') return { ...STRING, format: 'date' };
  return YEAR_FIRST.test(layout) && !isStrict ? formatOr('date', digits) : { ...STRING, pattern: digits };
}

function regExpOf([source, flags]: unknown[]): RegExp | undefined {
  if (typeof source !== 'string') return copyRegExp(source);
  if (flags !== undefined && typeof flags !== 'string') return undefined;
  try {
    return new RegExp(source, flags);
  } catch {
    return undefined; // the library throws too, but only once a request comes
  }
}

const length: Check = ([first, second]) =>
  typeof first === 'object' ? size(STRING, read(first, 'min'), read(first, 'max')) : size(STRING, first, second);

export const CHECKS: Record<string, Check> = {
  isEmail: email,
  isURL: format('uri-reference'),
  isUrl: format('uri-reference'),
  isUUID: format('uuid'),
  isUuid: format('uuid'),
  isRFC3339: format('date-time'),
  isISO8601: () => ISO_DATE,
  isIso8601: () => ISO_DATE,
  isDateString: () => ISO_DATE,
  isDate: date,
  isMongoId: matching(/^[0-9a-fA-F]{24}$/),
  isHexColor: matching(/^#?(?:[0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8})$/),
  isAlpha: english(/^[A-Za-z]+$/),
  isAlphanumeric: english(/^[0-9A-Za-z]+$/),
  isInt: numeric('integer'),
  isFloat: numeric('number'),
  isNumeric: numeric('number'),
  isDecimal: numeric('number'),
  isDivisibleBy: () => NUMBER,
  isPort: () => ({ type: 'integer', minimum: 0, maximum: 65535 }),
  isBoolean: () => BOOLEAN,
  isIP: ([version]) => ({ ...STRING, format: { 4: 'ipv4', 6: 'ipv6' }[labelOf(version)] }),
  isStrongPassword: ([options]) => ({ ...STRING, ...size(STRING, read(options, 'minLength') ?? 8, undefined) }),
  isLength: length,
  isIn: ([values]) => (isList(values) ? listed(itemsOf(values)).schema : {}),
  contains: ([text, options]) => (read(options, 'ignoreCase') ? {} : affix('within', text)),
  matches: (options) => ({ ...STRING, ...pattern(regExpOf(options)) }),
};

export function checkKeywords(name: string, options: unknown[]): Schema {
  return Object.hasOwn(CHECKS, name) ? CHECKS[name]!(options) : STRING;
}

function hasNoMinimum([first]: unknown[]): boolean | undefined {
  const min = (typeof first === 'object' ? read(first, 'min') : first) ?? 0;
  return numberOf(min) === undefined ? undefined : min === 0;
}

const isEmptyText = ([text]: unknown[]): boolean | undefined => (typeof text === 'string' ? text === '' : undefined);

/** The checks that the empty string can pass. */
const PASSES_EMPTY: Record<string, (options: unknown[]) => boolean | undefined> = {
  isEmpty: () => true,
  isLowercase: () => true,
  isUppercase: () => true,
  isWhitelisted: () => true,
  isBase64: () => true,
  isLength: hasNoMinimum,
  isByteLength: hasNoMinimum,
  equals: isEmptyText,
  contains: isEmptyText,
  isIn([values]) {
    if (!isList(values)) return typeof values === 'object' ? read(values, '') !== undefined : undefined;
    const items = itemsOf(values);
    return items.some((item) => typeof item === 'symbol') ? undefined : items.some((item) => (item ?? '') === '');
  },
  matches(options) {
    const regExp = regExpOf(options);
    const match = regExp && boundedMatch(regExp, '');
    return match === undefined ? undefined : match !== null;
  },
};

/** Undefined if that depends on an option that is not known. */
export function passesEmpty(name: string, options: unknown[]): boolean | undefined {
  return Object.hasOwn(PASSES_EMPTY, name) ? PASSES_EMPTY[name]!(options) : false;
}

function verdictOf(call: Call, name: string): Term {
  const [value, ...rest] = call.args;
  const options = rest.map((each) => call.data(each));
  const check = (valid: () => Term, invalid: () => Term | void): Term =>
    call.validate(value, { schema: checkKeywords(name, options), optional: true }, valid, invalid);
  const yes = (): Term => true;
  const no = (): Term => false;
  if (name === 'isEmpty') {
    const mayBeBlank = options[0] !== undefined;
    const ofText = mayBeBlank ? (): Term => call.either(yes, no) : no;
    // What is no string makes it throw, which is no verdict.
    return call.when(value, () => check(ofText, () => call.assume(false)), yes);
  }
  return passesEmpty(name, options) === false ? call.when(value, () => check(yes, no), no) : check(yes, no);
}

/** `validator.isEmail(req.body.email)` in a handler. */
export const validatorJs: Recognizer = {
  name: 'validator.js',
  function(fn, { name, packageOf }) {
    if (!IS_CHECK.test(name) || packageOf(fn) !== 'validator') return undefined;
    return (call) => verdictOf(call, name);
  },
};
