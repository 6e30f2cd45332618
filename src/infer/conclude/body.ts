import { flatFields } from '../../schema/combine';
import { typesAccepted } from '../../schema/media-types';
import { BINARY, isOpen, type Schema } from '../../schema/schema';
import type { Parser } from '../http/exchange';
import type { BodyFact, FileFact } from '../../contracts/facts';
import type { Input } from '../values/input';
import type { Run } from '../language/run';
import type { Endings } from './endings';
import type { Fields } from './fields';

export const MULTIPART = 'multipart/form-data';

export function bodyOf(run: Run, fields: Fields, endings: Endings): BodyFact | undefined {
  const { exchange, route } = run;
  if (route.method === 'GET' || route.method === 'HEAD') return undefined;
  const { body } = exchange.parts;
  const schema = fields.ofPart(body);
  const files = filesOf(run, endings);
  const ownParsers = exchange.parsers.filter(({ own }) => own);
  const isDescribed = !isOpen(schema);
  const isTaken =
    (exchange.usesBody && ['POST', 'PUT', 'PATCH'].includes(route.method)) || ownParsers.some(({ raw }) => raw);
  if (!isDescribed && !isTaken && files.length === 0 && !exchange.readsStream) return undefined;

  const consumes = route.declared?.consumes;
  const isForm =
    consumes?.[0] === MULTIPART ||
    files.length > 0 ||
    [...body.children.values()].some(({ isPart }) => isPart) ||
    exchange.parsers.some(({ mediaTypes, raw }) => mediaTypes[0] === MULTIPART && !raw);
  const parsers = isDescribed
    ? exchange.parsers.filter(({ raw }) => !raw)
    : ownParsers.length > 0
      ? ownParsers
      : exchange.parsers;
  const raw = new Map<string, Schema>(
    isForm
      ? []
      : parsers.flatMap((parser) => (parser.raw ? parser.mediaTypes.map((type) => [type, parser.raw!] as const) : [])),
  );
  if (!isDescribed && !isTaken && !isForm) raw.set('application/octet-stream', BINARY);
  const found = flatFields(schema, run.analysis.libraries.resolve);
  return {
    mediaTypes: isForm
      ? [MULTIPART]
      : consumes && isDescribed
        ? consumes
        : isDescribed || isTaken
          ? structuredTypes(parsers, raw.size > 0)
          : [],
    raw,
    schema,
    files,
    fields: found.map(([name]) => [name, body.validations[0]?.source ?? body.children.get(name)?.sources[0] ?? {}]),
    required:
      found.some(([, , required]) => required) ||
      files.some(({ required }) => required) ||
      endings.requires(body) ||
      body.validations.some(({ schema: declared }) => declared.type === 'array'),
    source:
      body.validations[0]?.source ??
      [...body.children.values()][0]?.sources[0] ??
      files[0]?.source ??
      body.sources[0] ??
      {},
  };
}

/** With no parser in sight, one that was not recognised is assumed, and JSON is what those parse. */
function structuredTypes(parsers: Parser[], hasRaw: boolean): string[] {
  const types = [...new Set(parsers.flatMap(({ raw, mediaTypes }) => (raw ? [] : mediaTypes)))];
  return types.length > 0 || hasRaw
    ? types.sort((a, b) => Number(b.includes('json')) - Number(a.includes('json')))
    : ['application/json'];
}

function filesOf(run: Run, endings: Endings): FileFact[] {
  const root = run.exchange.parts.files;
  const declared = [...root.children.values(), ...run.exchange.parts.body.children.values()].filter(
    ({ upload }) => upload,
  );
  // A parser that takes any field learns the names from the code that reads them.
  const inputs =
    root.upload && !root.upload.inBody
      ? [...root.children.values()].filter((input) => input.upload || input.sources.length > 0)
      : declared;
  const named = inputs.filter(({ upload }) => !upload?.anyName);
  const shown = named.length > 0 ? named : inputs;
  const needsOne = shown.length === 1 && (endings.requires(root) || inputs.some((input) => endings.requires(input)));
  return shown.map((input) => {
    const { maxCount, maxBytes, types, anyName } = input.upload ?? {
      ...root.upload,
      maxCount: input.items || input.hint?.type === 'array' ? undefined : 1,
    };
    const checked = (shown.length === 1 ? inputs : [input])
      .map((each) => typesChecked(each, endings))
      .find((found) => found);
    return {
      name: input.name,
      required: needsOne || endings.requires(input),
      maxCount,
      maxBytes,
      types: checked ?? types,
      anyName,
      source: input.sources[0] ?? {},
    };
  });
}

/** The types that a handler's own check of `mimetype` lets through. */
function typesChecked(file: Input, endings: Endings): string[] | undefined {
  const mimetype = file.children.get('mimetype');
  const { values, patterns } = mimetype ? endings.rulesOf(mimetype) : {};
  return typesAccepted({ values: values?.map(({ value }) => String(value)), patterns });
}
