import type { Observer } from '../observe/observer';
import { checkOptions } from '../options/check-options';
import type { DocumentResult, Options } from '../options/options';
import { mapValues } from '../schema/schema';
import { type Edition, Provider } from './provider';
import type { Surveyor } from './read/survey';

/** The options that the app gave to `openapi()` hold, except where `options` sets another. */
export function createEdition<Request>(
  surveyor: Surveyor,
  mount: { options: Options<Request>; observer?: Observer } | undefined,
  options: Options<Request> | undefined,
): Promise<Edition> {
  // An app that serves an exported file must still be able to export the next one.
  const merged = { ...mount?.options, document: undefined, ...checkOptions(options) };
  if (options?.version && merged.documents) {
    merged.documents = mapValues(merged.documents, (own) =>
      options.documents ? own : { ...own, version: options.version },
    );
  }
  const observer = merged.observe ? mount?.observer : undefined;
  const provider = new Provider(merged, observer, true);
  return provider.current(() => Promise.resolve(surveyor));
}

export function resultOf({ documents, diagnostics }: Edition): DocumentResult {
  return { document: [...documents.values()][0]!, diagnostics };
}
