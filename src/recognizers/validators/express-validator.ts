// express-validator 6 and 7. A chain only records its verdict; `validationResult` is where the app learns of it.
import { isFunction, isList, itemsOf, nameOf, read, sourceOf, textOf } from '../../closure/reflect';
import { boundedMatch } from '../../regexp/bounded-match';
import { both, nullable } from '../../schema/combine';
import { arrayOf, BOOLEAN, compact, INTEGER, NUMBER, objectOf, type Schema, STRING } from '../../schema/schema';
import { jsonValue } from '../json-value';
import type { Call, Converted, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { size, tighten } from './keywords';
import { CHECKS } from './validator-js';

const PARTS = { params: 'path', body: 'body', query: 'query', headers: 'header', cookies: 'cookie' } as const;
const FAILED = '@@express-validator';
const ISSUE = objectOf([
  ['type', STRING],
  ['value', {}],
  ['msg', {}, true],
  ['path', STRING],
  ['location', STRING],
]);
const CONVERSIONS: Record<string, Schema> = { toInt: INTEGER, toFloat: NUMBER, toBoolean: BOOLEAN };

type Part = (typeof PARTS)[keyof typeof PARTS];

const isChain = (value: unknown): boolean =>
  isFunction(value) && isList(read(value, 'builder', 'stack')) && isList(read(value, 'builder', 'fields'));

/** The checks that express-validator writes as functions of its own, known by their text. */
function ownCheck(validator: unknown, { captured }: Inspection): Schema | undefined {
  const source = sourceOf(validator).replace(/\s+/g, '');
  if (/^\w+=>(?:\w+!==(?:undefined|void0)|\w+!=null|!!\w+)$/.test(source)) return {};
  if (/^\w+=>typeof\w+===?["']string["']$/.test(source)) return STRING;
  if (/^\w+=>typeof\w+===?["']object["']&&\(\w+\.strict/.test(source)) return { type: 'object' };
  if (/^\w+=>\{?(?:return)?\w+===(?:true|!0)\|\|\w+===(?:false|!1);?\}?$/.test(source)) return BOOLEAN;
  if (!/^\w+=>Array\.isArray\(\w+\)&&\(typeof\w+\.min/.test(source)) return undefined;
  const [options] = captured(validator);
  return { type: 'array', ...size({ type: 'array' }, read(options, 'min'), read(options, 'max')) };
}

function fieldOf(chain: unknown, inspection: Inspection): Converted {
  const optional = read(chain, 'builder', 'optional');
  let schema: Schema = {};
  let needed = false;
  let excused = Boolean(optional);
  for (const item of itemsOf(read(chain, 'builder', 'stack'))) {
    const [validator, sanitizer, options] = [read(item, 'validator'), read(item, 'sanitizer'), read(item, 'options')];
    const name = nameOf(validator ?? sanitizer);
    // What follows a condition or the app's own sanitizer need not hold for what the client sent.
    if (read(item, 'condition') ?? read(item, 'chain')) break;
    if (sanitizer && read(item, 'custom')) {
      if (!/\[(?:undefined|void 0),\s*null,\s*NaN/.test(sourceOf(sanitizer))) break;
      schema = compact({ ...schema, default: jsonValue(inspection.captured(sanitizer).at(-1)) });
      excused = true;
    } else if (sanitizer)
      schema = schema.type
        ? schema
        : tighten(schema, CONVERSIONS[name] ?? (name === 'toDate' ? CHECKS.isISO8601!([]) : STRING));
    else if (validator) {
      const isNegated = read(item, 'negated') === true;
      const more = isNegated
        ? name === 'isEmpty'
          ? { minLength: 1 }
          : undefined
        : options === undefined
          ? ownCheck(validator, inspection)
          : Object.hasOwn(CHECKS, name)
            ? CHECKS[name]!(itemsOf(options))
            : STRING;
      // A missing value is checked as the empty string.
      needed ||=
        more !== undefined &&
        (isNegated ||
          (name === 'isLength'
            ? more.minLength !== undefined
            : name !== 'isEmpty' && !(more.pattern && boundedMatch(new RegExp(more.pattern, 'u'), ''))));
      schema = tighten(more?.type && more.type !== 'string' ? { ...schema, type: more.type } : schema, more);
    }
  }
  if (schema.type !== undefined && schema.type !== 'string')
    schema = compact({ ...schema, minLength: undefined, maxLength: undefined });
  else if (schema.minLength ?? schema.maxLength ?? schema.pattern) schema = { ...STRING, ...schema };
  const takesNull =
    optional === 'null' ||
    optional === 'falsy' ||
    read(optional, 'nullable') === true ||
    read(optional, 'checkFalsy') === true;
  return { schema: takesNull ? nullable(schema) : schema, optional: excused || !needed };
}

/** `a.b` and `items.*.id` as nested schemas. A wildcard demands nothing of its parent. */
function nested(path: string, field: Converted): Schema {
  const steps = path.split(/[.[\]]+/).filter((step) => step !== '');
  return steps.reduceRight<Converted>((inner, step) => {
    if (step === '*' || step === '**' || /^\d+$/.test(step))
      return { schema: arrayOf(step === '*' ? inner.schema : {}), optional: true };
    return { schema: objectOf([[step, inner.schema, !inner.optional]]), optional: inner.optional };
  }, field).schema;
}

/** Of several locations, the one that a client would use. */
function partOf(call: Call, chain: unknown, field: string): Part {
  const parts = itemsOf(read(chain, 'builder', 'locations')).map((location) => PARTS[location as keyof typeof PARTS]);
  if (parts.length > 1 && parts.includes('path') && call.data(call.get(call.input('path'), field)) !== undefined)
    return 'path';
  const usual = ['POST', 'PUT', 'PATCH'].includes(call.route.method) ? 'body' : 'query';
  return parts.includes(usual) ? usual : (parts[0] ?? usual);
}

function schemasOf(call: Call, chains: unknown[], inspection: Inspection): Map<Part, Schema> {
  const schemas = new Map<Part, Schema>();
  for (const chain of chains.filter(isChain)) {
    for (const field of itemsOf(read(chain, 'builder', 'fields')).map((each) => textOf(each) ?? '')) {
      const part = partOf(call, chain, field);
      schemas.set(part, both(schemas.get(part) ?? {}, nested(field, fieldOf(chain, inspection)), inspection.resolve));
    }
  }
  return schemas;
}

/** Returns whether this check failed. */
function apply(call: Call, schemas: Map<Part, Schema>): Term {
  const verdicts = [...schemas].map(([part, schema]) =>
    call.validate(
      call.input(part),
      { schema },
      () => false,
      () => (call.set(call.request, FAILED, true), true),
    ),
  );
  return verdicts.reduce<Term>(
    (any, failed) =>
      call.when(
        any,
        () => true,
        () => failed,
      ),
    false,
  );
}

function oneOf(call: Call, groups: unknown[], inspection: Inspection): Map<Part, Schema> {
  const options = groups.map((group) => schemasOf(call, isList(group) ? itemsOf(group) : [group], inspection));
  const parts = new Set(options.flatMap((option) => [...option.keys()]));
  return new Map([...parts].map((part) => [part, { anyOf: options.map((option) => option.get(part) ?? {}) }]));
}

function resultOf(call: Call, failed: Term): Term {
  const errors = (): Term =>
    call.when(
      failed,
      () => call.array([call.any(ISSUE, { truthy: true })]),
      () => call.array([]),
    );
  const result: Term = call.object({
    errors: errors(),
    isEmpty: call.fn(() =>
      call.when(
        failed,
        () => false,
        () => true,
      ),
    ),
    array: call.fn(errors),
    mapped: call.fn(() => call.any({ type: 'object', additionalProperties: ISSUE })),
    formatWith: call.fn(
      () => (
        call.set(
          result,
          'array',
          call.fn(() => call.any({ type: 'array' })),
        ),
        result
      ),
    ),
    throw: call.fn(() =>
      call.when(
        failed,
        () =>
          call.throw(
            call.error(['Error'], '', { errors: errors(), array: call.fn(errors), mapped: call.fn(() => call.any()) }),
          ),
        () => undefined,
      ),
    ),
  });
  return result;
}

function checkOf(target: unknown, inspection: Inspection): ((call: Call) => Term) | undefined {
  if (isChain(target)) return (call) => apply(call, schemasOf(call, [target], inspection));
  if (isList(target))
    return isChain(itemsOf(target)[0])
      ? (call) => apply(call, schemasOf(call, itemsOf(target), inspection))
      : undefined;
  const run = read(target, 'run');
  const groups = sourceOf(run).includes('alternative_grouped') ? inspection.captured(run).find(isList) : undefined;
  return groups && ((call) => apply(call, oneOf(call, itemsOf(groups), inspection)));
}

export const expressValidator: Recognizer = {
  name: 'express-validator',
  function(fn, context) {
    const { source } = context;
    if (source.length < 500 && source.includes('.contextsKey]') && source.includes('errors'))
      return (call) => resultOf(call, call.get(call.request, FAILED));
    const check = checkOf(fn, context);
    return check && ((call) => (check(call), call.next()));
  },
  method(receiver, name, inspection) {
    const check = name === 'run' ? checkOf(receiver, inspection) : undefined;
    return check && ((call) => call.promise(() => resultOf(call, check(call))));
  },
};
