// From the 3.1 document that is built to the version that was asked for.
import type { Diagnose } from '../../../diagnostics';
import type { OpenApiVersion } from '../../../options/options';
import type { Pacer } from '../../../pacer';
import { compact } from '../../../schema/schema';
import { type Document, type Fields, operationsAt, routeLabel } from '../../model/openapi';

/** Reports what a version cannot express. */
export type Lose = (what: string) => void;

export type LoseAt = (route?: string) => Lose;

export async function convertVersion(
  document: Document,
  version: OpenApiVersion,
  pacer: Pacer,
  diagnose: Diagnose,
): Promise<Fields> {
  const loseAt: LoseAt = (route) => (what) =>
    diagnose(
      compact({
        code: 'not-in-version',
        route,
        message: `OpenAPI ${version} cannot express ${what}. Choose a later "version" to keep it.`,
      }),
    );
  for (const path of Object.keys(document.paths).filter(
    (each) => document.paths[each]?.query ?? document.paths[each]?.additionalOperations,
  )) {
    const item = document.paths[path]!;
    const { QUERY: query = item.query, ...others } = (item.additionalOperations ?? {}) as Fields;
    if (version === '3.2') {
      document.paths[path] = compact({
        ...item,
        query,
        additionalOperations: Object.keys(others).length > 0 ? others : undefined,
      });
      continue;
    }
    for (const placed of operationsAt(path, { query: item.query, additionalOperations: item.additionalOperations }))
      loseAt(routeLabel(placed))(`the ${placed.method} method, so this operation is left out`);
    document.paths[path] = compact({ ...item, query: undefined, additionalOperations: undefined });
    if (Object.keys(document.paths[path]).length === 0) delete document.paths[path];
  }
  if (version === '3.1' || version === '3.2') return { ...document, openapi: `${version}.0` };
  const older = await (await import('./v3-0')).toV30(document, pacer, loseAt);
  return version === '3.0' ? older : (await import('./v2-0')).toV20(older, pacer, loseAt);
}
