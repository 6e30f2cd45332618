// Where each fact came from, and what could not be read.
import { Closures } from '../closure/closures';
import { nameOf, sourceOf } from '../closure/reflect';
import { APP } from '../closure/scripts';
import type { Source } from '../contracts/facts';
import type { Diagnostic } from '../diagnostics';
import type { OpenApiDocument } from '../options/options';
import { Pacer } from '../pacer';
import { compact } from '../schema/schema';
import { Secrets } from '../secrets/environment';
import { PublicNames } from '../secrets/public-names';
import type { Draft } from './model/draft';
import { type Document, operationsOf, routeLabel } from './model/openapi';
import type { Edition } from './provider';

interface Place {
  function?: string;
  /** Relative to the working directory. */
  file?: string;
  line?: number;
}

export interface Report {
  operations: {
    route: string;
    handler: Place;
    facts: ({ fact: string; from: NonNullable<Source['by']> | 'code' } & Place)[];
    unread: ({ code: string; message: string } & Place)[];
  }[];
  diagnostics: Diagnostic[];
}

/** Only the routes that one of `shown` has are reported. */
export async function buildReport({ drafts, diagnostics }: Edition, shown: OpenApiDocument[]): Promise<Report> {
  const visible = new Set(shown.flatMap((document) => operationsOf(document as unknown as Document).map(routeLabel)));
  const known = new Set(drafts.map(routeLabel));
  const closures = await Closures.open();
  const operations: Report['operations'] = [];
  try {
    const reported = drafts.filter((draft) => visible.has(routeLabel(draft)));
    await new Pacer().each(reported, (draft) => operations.push(entryOf(closures, draft)));
  } finally {
    closures.close();
  }
  return {
    operations: new Secrets().redactAll(operations),
    diagnostics: diagnostics.filter(({ route }) => route === undefined || visible.has(route) || !known.has(route)),
  };
}

function entryOf(closures: Closures, draft: Draft): Report['operations'][number] {
  return {
    route: routeLabel(draft),
    handler: placeOf(closures, draft.handler),
    facts: factsOf(draft).map(([fact, source]) => ({ fact, from: source.by ?? 'code', ...placeOf(closures, source) })),
    unread: draft.gaps.map(({ code, message, source }) => ({ code, message, ...placeOf(closures, source) })),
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
