// Which draft each route of the file belongs to. A route that is gone has none.
import { memo } from '../../memo';
import { looksLikeToken, SECRET_SEGMENT } from '../../observe/censor';
import type { Routes } from '../../observe/file-format';
import type { Observed } from '../../observe/observed';
import type { Draft } from '../model/draft';
import { operationKey } from '../read/reading';

/** Renaming a parameter does not lose a route. */
export function storedByDraft(routes: Routes | undefined, drafts: Draft[]): Map<Draft, Observed[]> {
  const byKey = new Map(drafts.map((draft) => [operationKey(draft.method, draft.path), draft]));
  const stored = new Map<Draft, Observed[]>();
  for (const [key, observed] of routes ?? []) {
    const method = key.slice(0, key.indexOf(' '));
    const path = key.slice(method.length + 1);
    // Fastify knows the root of a plugin with and without the last slash.
    const draft = path.includes(SECRET_SEGMENT)
      ? onlyFit(drafts, method, path)
      : (byKey.get(operationKey(method, path)) ?? byKey.get(operationKey(method, path.replace(/\/$/, ''))));
    if (draft) memo(stored, draft, () => []).push(observed);
  }
  return stored;
}

/** The document hides a token in another way than the file, or knows from the code that it is none. */
function onlyFit(drafts: Draft[], method: string, path: string): Draft | undefined {
  const wanted = path.split('/');
  const fitting = drafts.filter((draft) => {
    const segments = draft.path.split('/');
    if (draft.method !== method || segments.length !== wanted.length) return false;
    const masked = segments.map((segment, index) =>
      wanted[index] === SECRET_SEGMENT && mayHide(segment) ? SECRET_SEGMENT : segment,
    );
    return operationKey(method, masked.join('/')) === operationKey(method, path);
  });
  return fitting.length === 1 ? fitting[0] : undefined;
}

function mayHide(segment: string): boolean {
  return segment.includes('{') || looksLikeToken(segment);
}
