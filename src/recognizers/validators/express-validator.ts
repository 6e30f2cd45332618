// express-validator 6 and 7. A chain only records its verdict; `validationResult` is where the app learns of it.
import { isFunction, isList, itemsOf, read, sourceOf, textOf } from '../../closure/reflect';
import type {
  Call,
  CallModel,
  Converted,
  FunctionContext,
  Inspection,
  Recognizer,
  Term,
} from '../../contracts/recognizer';
import { both } from '../../schema/combine';
import { arrayOf, objectOf, type Schema, STRING } from '../../schema/schema';
import { fieldOf } from './express-validator-chain';
import { fileChecksOf, runCheck } from '../uploads/file-checks';
import { unknownVersionOf } from './versions';

const PARTS = { params: 'path', body: 'body', query: 'query', headers: 'header', cookies: 'cookie' } as const;
const FAILED = '@@express-validator';
const ISSUE = objectOf([
  ['type', STRING],
  ['value', {}],
  ['msg', {}, true],
  ['path', STRING],
  ['location', STRING],
]);
const ISSUE_IN_6 = objectOf([
  ['value', {}],
  ['msg', {}, true],
  ['param', STRING],
  ['location', STRING],
]);

const RETURNS_ITS_ARGUMENT = /^\(?([\w$]+)\)?\s*=>\s*\1$/;
const NAMES_PARAM = /\.param\]/;

/** What the errors of a result look like. */
interface Report {
  issue: Schema;
  formatter?: Term;
}

type Part = (typeof PARTS)[keyof typeof PARTS];

const isChain = (value: unknown): boolean =>
  isFunction(value) && isList(read(value, 'builder', 'stack')) && isList(read(value, 'builder', 'fields'));

/** `a.b` and `items.*.id` as nested schemas. A wildcard demands nothing of its parent. */
function nested(path: string, field: Converted): Schema {
  const steps = path.split(/[.[\]]+/).filter((step) => step !== '');
  return steps.reduceRight<Converted>((inner, step) => {
    const isElement = step === '*' || step === '**' || /^\d+$/.test(step);
    if (isElement) return { schema: arrayOf(step === '*' ? inner.schema : {}), optional: true };
    return { schema: objectOf([[step, inner.schema, !inner.optional]]), optional: inner.optional };
  }, field).schema;
}

/** Of several locations, the one that a client would use. */
function partOf(call: Call, chain: unknown, field: string): Part {
  const parts = itemsOf(read(chain, 'builder', 'locations')).map((location) => PARTS[location as keyof typeof PARTS]);
  const mayBePath = parts.length > 1 && parts.includes('path');
  if (mayBePath && call.data(call.get(call.input('path'), field)) !== undefined) return 'path';
  const usual = ['POST', 'PUT', 'PATCH'].includes(call.route.method) ? 'body' : 'query';
  return parts.includes(usual) ? usual : (parts[0] ?? usual);
}

function schemasOf(call: Call, chains: unknown[], inspection: Inspection): Map<Part, Schema> {
  const schemas = new Map<Part, Schema>();
  for (const chain of chains.filter(isChain)) {
    for (const field of itemsOf(read(chain, 'builder', 'fields')).map((each) => textOf(each) ?? '')) {
      const part = partOf(call, chain, field);
      schemas.set(
        part,
        both(schemas.get(part) ?? {}, nested(field, fieldOf(chain, part === 'body', inspection)), inspection.resolve),
      );
    }
  }
  return schemas;
}

/** Returns whether this check failed. */
function apply(call: Call, schemas: Map<Part, Schema>): Term {
  const fail = (): Term => {
    call.set(call.request, FAILED, true);
    return true;
  };
  // A chain reads a part that is missing as an empty one.
  const verdicts = [...schemas].map(([part, schema]) =>
    call.validate(call.input(part), { schema, optional: true }, () => false, fail),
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

function applyChains(call: Call, chains: unknown[], inspection: Inspection): Term {
  const failed = apply(call, schemasOf(call, chains, inspection));
  const refuse = (): Term => {
    call.set(call.request, FAILED, true);
    return true;
  };
  return chains
    .flatMap(fileChecksOf)
    .reduce<Term>((before, check) => runCheck(call, check, () => before, refuse), failed);
}

function oneOf(call: Call, groups: unknown[], inspection: Inspection): Map<Part, Schema> {
  const options = groups.map((group) => schemasOf(call, isList(group) ? itemsOf(group) : [group], inspection));
  const parts = new Set(options.flatMap((option) => [...option.keys()]));
  return new Map([...parts].map((part) => [part, { anyOf: options.map((option) => option.get(part) ?? {}) }]));
}

function resultOf(call: Call, failed: Term, { issue, formatter }: Report): Term {
  const raw = (): Term => call.any(issue, { truthy: true });
  const formatted = (): Term => (formatter === undefined ? raw() : call.invoke(formatter, raw()));
  const listOf = (item: () => Term): Term =>
    call.when(
      failed,
      () => call.array([item()]),
      () => call.array([]),
    );
  const isEmpty = (): Term =>
    call.when(
      failed,
      () => false,
      () => true,
    );
  const members = (): Record<string, Term> => ({
    errors: listOf(raw),
    isEmpty: call.fn(isEmpty),
    array: call.fn(() => listOf(formatted)),
    mapped: call.fn(() => call.any({ type: 'object', additionalProperties: call.schemaOf(formatted()) })),
    formatWith: call.fn((inner) => resultOf(inner, failed, { issue, formatter: inner.args[0] })),
  });
  const raise = (): Term => call.throw(call.error(['Error'], '', members()));
  return call.object({ ...members(), throw: call.fn(() => call.when(failed, raise, () => undefined)) });
}

/** `validationResult`, or the `withDefaults` that makes one. */
function resultModel(fn: object, { source, captured }: FunctionContext): CallModel {
  const values = captured(fn);
  const isVersion6 = values.some((value) => NAMES_PARAM.test(sourceOf(read(value, 'prototype', 'mapped'))));
  const issue = isVersion6 ? ISSUE_IN_6 : ISSUE;
  const result = (call: Call, formatter: Term): Term =>
    resultOf(call, call.get(call.request, FAILED), { issue, formatter });
  if (source.includes('formatter:')) {
    return (call) => {
      const given = call.args.length > 0 ? call.get(call.args[0], 'formatter') : undefined;
      return call.fn((inner) => result(inner, call.data(given) === undefined ? undefined : given));
    };
  }
  const formatter = values.map((value) => read(value, 'formatter')).find(isFunction);
  const isPlain = !formatter || RETURNS_ITS_ARGUMENT.test(sourceOf(formatter));
  return (call) => result(call, isPlain ? undefined : call.live(formatter));
}

function checkOf(target: unknown, inspection: Inspection): ((call: Call) => Term) | undefined {
  if (isChain(target)) return (call) => applyChains(call, [target], inspection);
  if (isList(target)) {
    if (!isChain(itemsOf(target)[0])) return undefined;
    return (call) => applyChains(call, itemsOf(target), inspection);
  }
  const run = read(target, 'run');
  if (!isFunction(run)) return undefined;
  // `oneOf` does its work in `run` in version 7, and in the middleware in version 6.
  const chooser = [run, target].find((fn) => sourceOf(fn).includes('.addFieldInstances('));
  const groups = chooser && inspection.captured(chooser).find(isList);
  return groups ? (call) => apply(call, oneOf(call, itemsOf(groups), inspection)) : undefined;
}

/** Only version 7 can bail out of a whole request. */
function issueOf(target: unknown): Schema {
  const chain = isList(target) ? itemsOf(target)[0] : target;
  return isChain(chain) && !read(chain, 'builder', 'setRequestBail') ? ISSUE_IN_6 : ISSUE;
}

export const expressValidator: Recognizer = {
  name: 'express-validator',
  function(fn, context) {
    const { source } = context;
    const isValidationResult = source.length < 500 && source.includes('.contextsKey]') && source.includes('errors');
    if (isValidationResult) return resultModel(fn, context);
    // Converting it reports the version.
    if (unknownVersionOf(fn)) context.convert(fn, 'input');
    const check = checkOf(fn, context);
    if (!check) return undefined;
    return (call) => {
      check(call);
      return call.next();
    };
  },
  method(receiver, name, inspection) {
    const check = name === 'run' ? checkOf(receiver, inspection) : undefined;
    return check && ((call) => call.promise(() => resultOf(call, check(call), { issue: issueOf(receiver) })));
  },
};
