import type { BodyFact, FileFact, Source, Upload } from '../../contracts/facts';
import { flatFields, type Resolve } from '../../schema/combine';
import { ANY_TYPE, typesAccepted } from '../../schema/media-types';
import { BINARY, isOpen, type Schema } from '../../schema/schema';
import type { Parser } from '../http/exchange';
import type { Run } from '../language/run';
import { type Input, type Validation } from '../values/input';
import type { Endings } from './endings';
import type { Fields } from './fields';

export const MULTIPART = 'multipart/form-data';

const METHODS_WITH_BODY = ['POST', 'PUT', 'PATCH'];

export function bodyOf(run: Run, fields: Fields, endings: Endings): BodyFact | undefined {
  const { exchange, route } = run;
  if (route.method === 'GET' || route.method === 'HEAD') return undefined;
  const { body } = exchange.parts;
  // Middleware that asks whether the body is a list does so for every route.
  const isUsed = exchange.usesBody || body.children.size + body.validations.length > 0;
  const schema = isUsed ? fields.ofPart(body) : {};
  const files = filesOf(run, endings);
  const content = contentOf(run, !isOpen(schema), files);
  if (!content) return undefined;
  const found = flatFields(schema, run.analysis.libraries.resolve);
  return {
    ...content,
    schema,
    files,
    fields: found.map(([name]) => [name, body.validations[0]?.source ?? body.children.get(name)?.sources[0] ?? {}]),
    required:
      found.some(([, , required]) => required) ||
      files.some(({ required }) => required) ||
      endings.requires(body) ||
      body.validations.some((validation) => refusesAbsence(run, validation, endings)),
    source: sourceOfBody(body, files),
  };
}

/** Where no parser or fallback puts an empty object in its place, a missing body is checked as undefined. */
function refusesAbsence({ exchange, analysis }: Run, validation: Validation, endings: Endings): boolean {
  const refusesMissing = validation.needsPart && !exchange.parts.body.hasFallback && !isOpen(validation.schema);
  return (
    (refusesMissing || refusesEmpty(validation.schema, analysis.libraries.resolve)) && endings.enforces(validation)
  );
}

function refusesEmpty(schema: Schema, resolve: Resolve): boolean {
  const { type, minProperties, required = [], anyOf, oneOf } = resolve(schema);
  const options = anyOf ?? oneOf;
  if (options?.every((option) => !option.$ref && refusesEmpty(option, resolve))) return true;
  return type === 'array' || Number(minProperties) > 0 || required.length > 0;
}

/** Undefined if the route takes no body. */
function contentOf(
  run: Run,
  isDescribed: boolean,
  files: FileFact[],
): Pick<BodyFact, 'mediaTypes' | 'raw'> | undefined {
  const { exchange, route } = run;
  const isExpected = isDescribed || takesBody(run);
  if (!isExpected && files.length === 0 && !exchange.readsStream) return undefined;
  if (files.length > 0 || isForm(run)) return { mediaTypes: [MULTIPART], raw: new Map() };

  const parsers = parsersFor(exchange.parsers, isDescribed);
  const raw = rawTypes(parsers);
  if (!isExpected) {
    raw.set('application/octet-stream', BINARY);
    return { mediaTypes: [], raw };
  }
  // Unread code that is handed the request may parse any type itself.
  if (!isDescribed && !exchange.usesBody && run.unread.could('read the body')) raw.set(ANY_TYPE, {});
  const declared = isDescribed ? route.declared?.consumes : undefined;
  return {
    mediaTypes:
      declared ??
      structuredTypes(
        parsers,
        parsers.some((parser) => parser.raw),
      ),
    raw,
  };
}

function takesBody({ exchange, route, unread }: Run): boolean {
  const mayBeRead = unread.could('read the body') && !exchange.readsStream;
  if ((exchange.usesBody || mayBeRead) && METHODS_WITH_BODY.includes(route.method)) return true;
  return exchange.parsers.some(({ own, raw }) => own && raw);
}

function isForm({ exchange, route }: Run): boolean {
  return (
    route.declared?.consumes?.[0] === MULTIPART ||
    [...exchange.parts.body.children.values()].some(({ isPart }) => isPart) ||
    exchange.parsers.some(({ mediaTypes, raw }) => mediaTypes[0] === MULTIPART && !raw)
  );
}

function parsersFor(parsers: Parser[], isDescribed: boolean): Parser[] {
  if (isDescribed) return parsers.filter(({ raw }) => !raw);
  const ownParsers = parsers.filter(({ own }) => own);
  return ownParsers.length > 0 ? ownParsers : parsers;
}

function rawTypes(parsers: Parser[]): Map<string, Schema> {
  return new Map(parsers.flatMap(({ raw, mediaTypes }) => (raw ? mediaTypes.map((type) => [type, raw] as const) : [])));
}

function sourceOfBody(body: Input, files: FileFact[]): Source {
  const [firstField] = body.children.values();
  return body.validations[0]?.source ?? firstField?.sources[0] ?? files[0]?.source ?? body.sources[0] ?? {};
}

/** With no parser in sight, one that was not recognised is assumed, and JSON is what those parse. */
function structuredTypes(parsers: Parser[], hasRaw: boolean): string[] {
  const types = [...new Set(parsers.flatMap(({ raw, mediaTypes }) => (raw ? [] : mediaTypes)))];
  if (types.length === 0 && !hasRaw) return ['application/json'];
  return types.sort((a, b) => Number(b.includes('json')) - Number(a.includes('json')));
}

function filesOf(run: Run, endings: Endings): FileFact[] {
  const root = run.exchange.parts.files;
  const inputs = fileInputs(root, run.exchange.parts.body);
  const named = inputs.filter(({ upload }) => !upload?.anyName);
  const shown = named.length > 0 ? named : inputs;
  const needsOne = shown.length === 1 && (endings.requires(root) || inputs.some((input) => endings.requires(input)));
  return shown.map((input) => {
    const { maxCount, maxBytes, types, anyName } = input.upload ?? inheritedUpload(input, root);
    const judged = shown.length === 1 ? inputs : [input];
    const checked = judged.map((each) => typesChecked(each, endings)).find((found) => found);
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

function fileInputs(root: Input, body: Input): Input[] {
  const files = [...root.children.values()];
  // A parser that takes any field learns the names from the code that reads them.
  if (root.upload && !root.upload.inBody) return files.filter((input) => input.upload || input.sources.length > 0);
  return [...files, ...body.children.values()].filter(({ upload }) => upload);
}

function inheritedUpload(input: Input, root: Input): Upload {
  const isList = input.items || input.hint?.type === 'array';
  return { ...root.upload, maxCount: isList ? undefined : 1 };
}

/** The types that a handler's own check of `mimetype` lets through. */
function typesChecked(file: Input, endings: Endings): string[] | undefined {
  const mimetype = file.children.get('mimetype');
  const { values, patterns } = mimetype ? endings.rulesOf(mimetype) : {};
  return typesAccepted({ values: values?.map(({ value }) => String(value)), patterns });
}
