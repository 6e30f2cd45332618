// The drafts with what was observed, in this process and in the file.
import { resolve } from 'node:path';
import type { Diagnostic } from '../diagnostics';
import { memo } from '../memo';
import type { Routes } from '../observe/file-format';
import { joined } from '../observe/observed';
import type { Observer } from '../observe/observer';
import type { Options } from '../options/options';
import { Pacer } from '../pacer';
import type { Draft } from './model/draft';
import { routeLabel } from './model/openapi';
import type { Reading } from './read/reading';
import { corrected } from './traffic/correct';
import { WrittenOperations } from './traffic/declared';
import { filled } from './traffic/fill';
import { storedByDraft } from './traffic/stored';

const corrects = (found: string[]): string =>
  `Observed traffic corrects what was read from the code: ${listed(found)}. ` +
  'If the code has changed since, delete the route from the observed file and learn again.';
const contradicts = (found: string[]): string =>
  `Observed traffic contradicts what is declared, which stays as it is: ${listed(found)}. ` +
  'Change the declaration or the code.';
const missing = (name: string): string =>
  `${name} does not exist, so nothing observed is shown. Run the tests with observe.learn on, and deploy the file.`;
const MAX_LISTED = 5;

function listed(found: string[]): string {
  const distinct = [...new Set(found)].sort();
  const more = distinct.length - MAX_LISTED;
  return distinct.slice(0, MAX_LISTED).join('; ') + (more > 0 ? `; and ${more} more` : '');
}

/** The reading's own drafts stay as they are. */
export async function withObserved(
  reading: Reading,
  options: Options<never>,
  observer: Observer | undefined,
): Promise<{ drafts: Draft[]; diagnostics: Diagnostic[] }> {
  const diagnostics = (observer?.recorder?.told ?? []).filter(({ code }) => code === 'observed-file-unwritten');
  const stored = storedByDraft(await load(options, diagnostics), reading.drafts);
  const written = new WrittenOperations(reading, options);
  const shared = sharingRoutes(reading.drafts);
  const drafts: Draft[] = [];
  await new Pacer().each(reading.drafts, (draft) => {
    const live = draft.identities.flatMap((identity) => observer?.of(identity, draft.method) ?? []);
    const all = [...(stored.get(draft) ?? []), ...live];
    if (all.length === 0) return drafts.push(draft);
    const observed = joined(...all);
    // The exchange may have been on another of the route's paths, which is no evidence against this one.
    if (shared.has(draft)) return drafts.push(filled(draft, observed));
    const result = corrected(draft, observed, reading.definitions.resolve);
    const declared = [...result.declared, ...written.contradictions(draft, observed)];
    const inferred = result.inferred.filter((each) => !declared.includes(each));
    const route = routeLabel(draft);
    if (inferred.length > 0) diagnostics.push({ code: 'observed-correction', route, message: corrects(inferred) });
    if (declared.length > 0)
      diagnostics.push({ code: 'observed-contradiction', route, message: contradicts(declared) });
    return drafts.push(filled(result.draft, observed));
  });
  return { drafts, diagnostics };
}

async function load({ observe }: Options<never>, diagnostics: Diagnostic[]): Promise<Routes | undefined> {
  if (typeof observe !== 'object' || observe.file === undefined) return undefined;
  const { Store } = await import('../observe/store');
  const store = new Store(resolve(observe.file));
  try {
    const routes = store.load();
    if (!routes && observe.learn === false)
      diagnostics.push({ code: 'observed-file-missing', message: missing(store.name) });
    return routes;
  } catch (error) {
    diagnostics.push(store.diagnosticOf(error));
    return undefined;
  }
}

/** The drafts of routes that have several paths, unless the same is said of all of them. */
function sharingRoutes(drafts: Draft[]): Set<Draft> {
  const byRoute = new Map<unknown, Draft[]>();
  for (const draft of drafts) for (const identity of draft.identities) memo(byRoute, identity, () => []).push(draft);
  const claims = ({ security, parameters, body, responses }: Draft): string =>
    JSON.stringify([
      security,
      parameters.filter((each) => each.required && each.in !== 'path').map(({ name }) => name),
      body && [body.required, body.mediaTypes, body.schema],
      [...responses].map(([status, { content }]) => [status, [...content]]),
    ]);
  const differs = (draft: Draft, _: number, group: Draft[]): boolean =>
    group.some((other) => other !== draft && other.method === draft.method && claims(other) !== claims(draft));
  return new Set([...byRoute.values()].flatMap((group) => group.filter(differs)));
}
