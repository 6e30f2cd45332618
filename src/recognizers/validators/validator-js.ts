// What the checks of validator.js mean. express-validator and class-validator are built on it, and use its names.
import { isList, itemsOf, labelOf, numberOf, read } from '../../closure/reflect';
import type { Recognizer } from '../../contracts/recognizer';
import { BOOLEAN, type Schema, STRING } from '../../schema/schema';
import { affix, bound, listed, pattern, size } from './keywords';

type Check = (options: unknown[]) => Schema;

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
  ([options]) => ({
    type,
    ...bound('min', read(options, 'min')),
    ...bound('max', read(options, 'max')),
    ...bound('min', read(options, 'gt'), false),
    ...bound('max', read(options, 'lt'), false),
  });

export const CHECKS: Record<string, Check> = {
  isEmail: format('email'),
  isURL: format('uri-reference'),
  isUrl: format('uri-reference'),
  isUUID: format('uuid'),
  isUuid: format('uuid'),
  isRFC3339: format('date-time'),
  isISO8601: format('date-time'),
  isIso8601: format('date-time'),
  isDateString: format('date-time'),
  isDate: format('date'),
  isMongoId: matching(/^[0-9a-fA-F]{24}$/),
  isHexColor: matching(/^#?(?:[0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8})$/),
  isAlpha: english(/^[A-Za-z]+$/),
  isAlphanumeric: english(/^[0-9A-Za-z]+$/),
  isInt: numeric('integer'),
  isFloat: numeric('number'),
  isNumeric: numeric('number'),
  isDecimal: numeric('number'),
  isPort: () => ({ type: 'integer', minimum: 0, maximum: 65535 }),
  isBoolean: () => BOOLEAN,
  isIP: ([version]) => ({ ...STRING, format: { 4: 'ipv4', 6: 'ipv6' }[labelOf(version)] }),
  isStrongPassword: ([options]) => ({ ...STRING, minLength: numberOf(read(options, 'minLength')) ?? 8 }),
  isLength: ([first, second]) =>
    typeof first === 'object' ? size(STRING, read(first, 'min'), read(first, 'max')) : size(STRING, first, second),
  isIn: ([values]) => (isList(values) ? listed(itemsOf(values)).schema : {}),
  contains: ([text, options]) => (read(options, 'ignoreCase') ? {} : affix('within', text)),
  matches([source, flags]) {
    const givenFlags = typeof flags === 'string' ? flags : '';
    const regExp = typeof source === 'string' ? new RegExp(source, givenFlags) : source;
    return { ...STRING, ...pattern(regExp) };
  },
};

/** `validator.isEmail(req.body.email)` in a handler. */
export const validatorJs: Recognizer = {
  name: 'validator.js',
  function(fn, { name, packageOf }) {
    if (!Object.hasOwn(CHECKS, name) || packageOf(fn) !== 'validator') return undefined;
    return (call) => {
      const [value, ...options] = call.args;
      return call.validate(
        value,
        { schema: CHECKS[name]!(options.map((each) => call.data(each))), optional: true },
        () => true,
        () => false,
      );
    };
  },
};
