// What the rules of a Joi schema say, as `min` and `email` do.
import { itemsOf, read, textOf } from '../../closure/reflect';
import { INTEGER, type Schema } from '../../schema/schema';
import { bound, multipleOf, pattern, size } from './keywords';
import { formatOr, ISO_DATE, type Rewrite, type Step } from './leniency';

type Option = (name: string) => unknown;

export const termsOf = (joi: unknown, key: string): unknown[] => itemsOf(read(joi, '$_terms', key));
export const flagOf = (joi: unknown, name: string): unknown => read(joi, '_flags', name);
export const rulesOf = (joi: unknown): unknown[] => itemsOf(read(joi, '_rules'));

const TEXT_RULES: Record<string, (option: Option) => Schema> = {
  alphanum: () => pattern(/^[a-zA-Z0-9]+$/),
  token: () => pattern(/^\w+$/),
  hex: (option) => pattern(option('prefix') ? /^(?:0[xX])?[a-fA-F0-9]+$/ : /^[a-fA-F0-9]+$/),
  email: (option) =>
    option('multiple') || option('minDomainSegments') === 1 ? formatOr('email', '@') : { format: 'email' },
  // Joi takes brackets around one, and colons or nothing for its dashes.
  guid: () => formatOr('uuid', '^[[{(]?[0-9a-fA-F:-]{32,36}[\\]})]?$'),
  hostname: () => formatOr('hostname', ':|[^ -~]'),
  uri: (option) => ({ format: option('allowRelative') || option('relativeOnly') ? 'uri-reference' : 'uri' }),
  isoDate: () => ISO_DATE,
  isoDuration: () => ({ format: 'duration' }),
};

function numberKeywords(name: string, args: unknown): Schema | undefined {
  const limit = read(args, 'limit');
  switch (name) {
    case 'sign':
      return bound(read(args, 'sign') === 'positive' ? 'min' : 'max', 0, false);
    case 'port':
      return { type: 'integer', minimum: 0, maximum: 65535 };
    case 'integer':
      return INTEGER;
    case 'multiple':
      return multipleOf(read(args, 'base'));
    case 'min':
    case 'max':
      return bound(name, limit);
    case 'greater':
      return bound('min', limit, false);
    case 'less':
      return bound('max', limit, false);
    default:
      return undefined;
  }
}

function sizeKeywords(joi: unknown, type: string, name: string, args: unknown): Schema {
  const limit = read(args, 'limit');
  const children = termsOf(joi, 'keys').map((key) => read(key, 'schema'));
  // Keys are counted after defaults were added and others removed. With an encoding, bytes are counted.
  const mayGrow = read(args, 'encoding') !== undefined || children.some(hasDefault);
  const mayShrink = children.some((key) => flagOf(key, 'result') ?? flagOf(key, 'empty'));
  return size({ type }, name === 'max' || mayGrow ? undefined : limit, name === 'min' || mayShrink ? undefined : limit);
}

export const hasDefault = (joi: unknown): boolean => flagOf(joi, 'default') !== undefined;

function stepOf(joi: unknown, rule: unknown): Step {
  const type = textOf(read(joi, 'type')) ?? '';
  const name = textOf(read(rule, 'name')) ?? '';
  const args = read(rule, 'args');
  const option: Option = (key) => read(args, 'options', key);
  if (read(rule, 'warn')) return undefined;
  if (type === 'number') return numberKeywords(name, args);
  if (!['string', 'array', 'object'].includes(type)) return undefined;
  if (['min', 'max', 'length'].includes(name)) return sizeKeywords(joi, type, name, args);
  if (name === 'unique') return read(args, 'comparator') ? undefined : { uniqueItems: true };
  if (type !== 'string') return undefined;
  if (name === 'pattern') return option('invert') ? undefined : pattern(read(args, 'regex'));
  return Object.hasOwn(TEXT_RULES, name) ? TEXT_RULES[name]!(option) : undefined;
}

/** Joi rewrites a string before all of its rules, wherever the call stands. */
export function rewritesOf(joi: unknown): Rewrite[] {
  const rewrites = rulesOf(joi).flatMap((rule): Rewrite[] => {
    const name = read(rule, 'name');
    if (name === 'case') return [read(rule, 'args', 'direction') === 'upper' ? 'upper' : 'lower'];
    return name === 'trim' && read(rule, 'args', 'enabled') ? ['trim'] : [];
  });
  if (flagOf(joi, 'truncate')) rewrites.push('shorten');
  if (termsOf(joi, 'replacements').length > 0) rewrites.push('other');
  return rewrites;
}

export function stepsOf(joi: unknown): Step[] {
  return [...rewritesOf(joi), ...rulesOf(joi).map((rule) => stepOf(joi, rule))];
}
