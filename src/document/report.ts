// Where each fact came from, and what could not be read.
import { Closures } from '../closure/closures';
import { nameOf, sourceOf } from '../closure/reflect';
import { APP } from '../closure/scripts';
import type { Gap, Source } from '../contracts/facts';
import type { Diagnostic } from '../diagnostics';
import { memo } from '../memo';
import type { OpenApiDocument } from '../options/options';
import { Pacer } from '../pacer';
import { compact } from '../schema/schema';
import { Secrets } from '../secrets/environment';
import { PublicNames } from '../secrets/public-names';
import type { Draft } from './model/draft';
import { type Document, type Operation, operationsOf, routeLabel } from './model/openapi';
import { type OpenPart, openPartsOf } from './open-parts';
import type { Edition } from './provider';
import { messageOfPart, type Shortfall, type Summary, summaryOf } from './remedies';

interface Place {
  function?: string;
  /** Relative to the working directory. */
  file?: string;
  line?: number;
}

export interface Report {
  operations: {
    route: string;
    /** The method and path in the document, if that leaves part of the path to its server. */
    listedAs?: string;
    handler: Place;
    facts: ({ fact: string; from: NonNullable<Source['by']> | 'code' } & Place)[];
    unread: ({ code: string; message: string } & Place)[];
    /** What the document gives no type for. */
    open: (OpenPart & { message: string })[];
  }[];
  diagnostics: Diagnostic[];
  summary: Summary;
}

/** An operation as a document has it. */
interface Listing {
  document: OpenApiDocument;
  operation: Operation;
  label: string;
}

const ORIGIN = /^(?:[^/]*:)?\/\/[^/]*/;

/** Only the routes that one of `shown` has are reported. */
export async function buildReport({ drafts, diagnostics }: Edition, shown: OpenApiDocument[]): Promise<Report> {
  const known = new Set(drafts.map(routeLabel));
  const visible = listingsOf(shown, known);
  const closures = await Closures.open();
  const operations: Report['operations'] = [];
  const shortfalls: Shortfall[] = [];
  try {
    await new Pacer().each(drafts, (draft) => {
      const listing = visible.get(routeLabel(draft));
      if (!listing) return;
      const areAnswersRead = !draft.gaps.some(({ code }) => code === 'open-response');
      const open = openPartsOf(listing.document, listing.operation, areAnswersRead);
      const shortfall = { open, gaps: draft.gaps.filter((gap) => !isSettled(gap, draft, open)) };
      shortfalls.push(shortfall);
      operations.push(entryOf(closures, draft, listing, shortfall));
    });
  } finally {
    closures.close();
  }
  const secrets = new Secrets();
  return {
    operations: secrets.redactAll(operations),
    diagnostics: diagnostics.filter(({ route }) => route === undefined || visible.has(route) || !known.has(route)),
    summary: secrets.redactAll(summaryOf(shortfalls)),
  };
}

/** By route. A document may give a route's path relative to its server. */
function listingsOf(documents: OpenApiDocument[], routes: Set<string>): Map<string, Listing> {
  const listings = new Map<string, Listing>();
  for (const document of documents) {
    const { servers, basePath = '' } = document as { servers?: { url?: unknown }[]; basePath?: unknown };
    const urls = Array.isArray(servers) ? servers.map((server) => server?.url) : [basePath];
    const prefixes = ['', ...urls.map((url) => String(url).replace(ORIGIN, '').replace(/\/$/, ''))];
    for (const { method, path, operation } of operationsOf(document as unknown as Document)) {
      const label = routeLabel({ method, path });
      const candidates = prefixes.map((prefix) => routeLabel({ method, path: prefix + path }));
      memo(listings, candidates.find((each) => routes.has(each)) ?? label, () => ({ document, operation, label }));
    }
  }
  return listings;
}

/** Whether the remedy has been applied, so that the note asks for nothing any more. */
function isSettled({ code, side }: Gap, { parameters, body, responses }: Draft, open: OpenPart[]): boolean {
  const isDeclared = ({ source }: { source: Source }): boolean => source.by === 'doc' || source.by === 'schema';
  if (side === 'request')
    return [...parameters.filter((each) => each.in !== 'path'), ...(body ? [body] : [])].some(isDeclared);
  if (open.some((part) => part.side === 'answer')) return false;
  if (side === 'answer') return [...responses].some(([status, response]) => status < '400' && isDeclared(response));
  return code === 'open-response';
}

function entryOf(
  closures: Closures,
  draft: Draft,
  { label }: Listing,
  { open, gaps }: Shortfall,
): Report['operations'][number] {
  const route = routeLabel(draft);
  return {
    route,
    ...(label === route ? {} : { listedAs: label }),
    handler: placeOf(closures, draft.handler),
    facts: factsOf(draft).map(([fact, source]) => ({ fact, from: source.by ?? 'code', ...placeOf(closures, source) })),
    unread: gaps.map(({ code, message, source }) => ({ code, message, ...placeOf(closures, source) })),
    open: open.map((part) => ({ ...part, message: messageOfPart(part, gaps) })),
  };
}

const requiredNote = (isRequired: boolean): string => (isRequired ? ' (required)' : '');

function factsOf({ parameters, body, responses, security, securitySource, overrides }: Draft): [string, Source][] {
  const facts = parameters.map((each): [string, Source] => [
    `${each.in} ${each.name}${requiredNote(each.required && each.in !== 'path')}`,
    each.source,
  ]);
  if (body) {
    facts.push([`body ${[...body.mediaTypes, ...body.raw.keys()].join(', ')}`, body.source]);
    for (const [name, source] of body.fields ?? []) facts.push([`body field ${name}`, source]);
    for (const file of body.files) facts.push([`file ${file.name}${requiredNote(file.required)}`, file.source]);
  }
  for (const [status, { source, observed }] of [...responses].sort(([a], [b]) => (a < b ? -1 : 1))) {
    facts.push([`response ${status}`, source]);
    if (observed) facts.push([`response ${status} body`, { by: 'observed' }]);
  }
  for (const scheme of security.flat()) {
    const name = scheme.type === 'http' ? scheme.scheme : `${scheme.in} ${scheme.name}`;
    facts.push([`security ${name}`, securitySource ?? {}]);
  }
  for (const { fields, source } of overrides) {
    for (const field of Object.keys(fields)) facts.push([field, source]);
  }
  return facts;
}

function placeOf(closures: Closures, { fn, offset = 0 }: Source): Place {
  if (!fn) return {};
  const target = closures.unbind(fn);
  const found = closures.scripts.locate(target);
  const place = found?.file.origin(found.offset + Math.min(Math.max(offset, 0), sourceOf(target).length));
  // A function may have its name from a computed key, which is data.
  const names = new PublicNames((run) => closures.scripts.vocabulary(found?.file.packageName ?? APP).hasWord(run));
  return compact({ function: names.conceal(nameOf(target)) || '(anonymous)', file: place?.label, line: place?.line });
}
