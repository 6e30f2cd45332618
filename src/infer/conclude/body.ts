import type { BodyFact, FileFact, Source } from '../../contracts/facts';
import { flatFields, type Resolve } from '../../schema/combine';
import { ANY_TYPE } from '../../schema/media-types';
import { BINARY, isOpen, type Schema, typesOf } from '../../schema/schema';
import type { Parser } from '../http/exchange';
import type { Run } from '../language/run';
import { type Input, type Validation } from '../values/input';
import type { Endings } from './endings';
import type { Fields } from './fields';
import { filesOf } from './files';
import { hasFileField, sentForm } from './form-fields';

export const MULTIPART = 'multipart/form-data';
export const URL_ENCODED = 'application/x-www-form-urlencoded';

const METHODS_WITH_BODY = ['POST', 'PUT', 'PATCH'];

export function bodyOf(run: Run, fields: Fields, endings: Endings): BodyFact | undefined {
  const { exchange, route } = run;
  if (route.method === 'GET' || route.method === 'HEAD') return undefined;
  const { body } = exchange.parts;
  // Middleware that asks whether the body is a list does so for every route.
  const isUsed = exchange.usesBody || body.children.size + body.validations.length > 0;
  const { resolve } = run.analysis.libraries;
  const parsed = isUsed ? fields.ofPart(body) : {};
  const received = filesOf(run, endings);
  const isMultipart = received.length > 0 || isForm(run, parsed);
  const form = isMultipart ? sentForm(run, parsed, received) : undefined;
  const { schema = parsed, files = [] } = form ?? {};
  const content = form
    ? { mediaTypes: [MULTIPART, ...typesBesideForm(run, schema, files, form.isWrapped)], raw: new Map() }
    : contentOf(run, schema);
  if (!content) return undefined;
  const found = flatFields(schema, resolve);
  return {
    ...content,
    nesting: content.mediaTypes.filter((type) => parserOf(run, type)?.nests),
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
function contentOf(run: Run, schema: Schema): Pick<BodyFact, 'mediaTypes' | 'raw'> | undefined {
  const { exchange, route } = run;
  const isDescribed = !isOpen(schema);
  const isExpected = isDescribed || takesBody(run);
  if (!isExpected && !exchange.readsStream) return undefined;

  const parsers = parsersFor(withoutIdleUploads(run), isDescribed);
  const raw = rawTypes(parsers);
  if (!isExpected) {
    raw.set('application/octet-stream', BINARY);
    return { mediaTypes: [], raw };
  }
  // Unread code that is handed the request may parse any type itself.
  if (!isDescribed && !exchange.usesBody && run.unread.could('read the body')) raw.set(ANY_TYPE, {});
  const declared = isDescribed ? route.declared?.consumes : undefined;
  const hasRaw = parsers.some((parser) => parser.raw);
  const types = structuredTypes(parsers, hasRaw);
  const usable = types.filter((type) => canCarry(run, type, schema));
  return { mediaTypes: declared ?? (usable.length > 0 ? usable : types), raw };
}

const isMultipartParser = ({ mediaTypes, raw }: Parser): boolean => mediaTypes[0] === MULTIPART && !raw;

/** Of several parsers for one type, the first gets the body. */
function parserOf({ exchange }: Run, type: string): Parser | undefined {
  return exchange.parsers.find(({ mediaTypes }) => mediaTypes.includes(type));
}

/** On a route that uses no file, an upload parser matters only if nothing else fills the body. */
function withoutIdleUploads({ exchange }: Run): Parser[] {
  const others = exchange.parsers.filter((parser) => !isMultipartParser(parser));
  return others.length > 0 || !exchange.usesBody ? others : exchange.parsers;
}

/** A flat parser of URL-encoded forms never gives the object that a field must be. */
function canCarry(run: Run, type: string, schema: Schema): boolean {
  if (type !== URL_ENCODED || parserOf(run, type)?.nests !== false) return true;
  const { resolve } = run.analysis.libraries;
  const needsObject = (inner: Schema): boolean => typesOf(resolve(inner)).join() === 'object';
  return !flatFields(schema, resolve).some(([, inner, required]) => required && needsObject(inner));
}

function isForm({ exchange, route, analysis }: Run, schema: Schema): boolean {
  const { body, files } = exchange.parts;
  // Middleware that takes any file under any name shows no purpose until the code reads one.
  const isMeant = ({ isAmbient, isExclusive }: Parser): boolean =>
    isExclusive === true || (!isAmbient && !files.upload);
  return (
    route.declared?.consumes?.[0] === MULTIPART ||
    [...body.children.values()].some(({ isPart }) => isPart) ||
    exchange.parsers.some((parser) => isMultipartParser(parser) && isMeant(parser)) ||
    (files.upload?.inBody === true && hasFileField(schema, analysis.libraries.resolve))
  );
}

/** Upload middleware lets a JSON body pass, which serves a route that reads fields and can do without a file. */
function typesBesideForm(run: Run, schema: Schema, files: FileFact[], isWrapped: boolean): string[] {
  const { exchange, route, unread } = run;

  if (isWrapped || exchange.uploads.areAssumed || files.some(({ required }) => required)) return [];
  // A parser that the handler drives does not fill `body`, so code that reads it expects another kind of request.
  if (exchange.parsers.some(({ isExclusive }) => isExclusive) && !exchange.usesBody) return [];
  const fields = flatFields(schema, run.analysis.libraries.resolve);
  const readsFields = fields.some(([name]) => !files.some((file) => file.name === name));
  if (!readsFields) return [];
  const types = route.declared?.consumes ?? exchange.parsers.flatMap(({ raw, mediaTypes }) => (raw ? [] : mediaTypes));
  const unseen = unread.could('read the body') ? ['application/json'] : [];
  return [...types.filter((type) => type.includes('json')), ...unseen].slice(0, 1);
}

function takesBody({ exchange, route, unread }: Run): boolean {
  const mayBeRead = unread.could('read the body') && !exchange.readsStream;
  if ((exchange.usesBody || mayBeRead) && METHODS_WITH_BODY.includes(route.method)) return true;
  return exchange.parsers.some(({ own, raw }) => own && raw);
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
