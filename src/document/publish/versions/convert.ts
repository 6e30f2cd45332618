// From the 3.1 document that is built to the version that was asked for.
import type { Diagnose } from '../../../diagnostics';
import type { OpenApiVersion } from '../../../options/options';
import type { Pacer } from '../../../pacer';
import { compact } from '../../../schema/schema';
import { type Document, type Fields, operationsAt, routeLabel } from '../../model/openapi';

/** Reports what a version cannot express. */
export type Lose = (what: string) => void;

export type LoseAt = (route?: string) => Lose;

const cannotExpress = (version: OpenApiVersion, what: string): string =>
  `OpenAPI ${version} cannot express ${what}. Choose a later "version" to keep it.`;

export async function convertVersion(
  document: Document,
  version: OpenApiVersion,
  pacer: Pacer,
  diagnose: Diagnose,
): Promise<Fields> {
  const loseAt: LoseAt = (route) => (what) =>
    diagnose(compact({ code: 'not-in-version', route, message: cannotExpress(version, what) }));
  const { paths } = document;
  const withOtherMethods = Object.keys(paths).filter((path) => paths[path]?.query ?? paths[path]?.additionalOperations);
  for (const path of withOtherMethods) {
    if (version === '3.2') paths[path] = withQueryField(paths[path]!);
    else dropOtherMethods(paths, path, loseAt);
  }
  if (version === '3.1' || version === '3.2') return { ...document, openapi: `${version}.0` };
  const { toV30 } = await import('./v3-0');
  const older = await toV30(document, pacer, loseAt);
  if (version === '3.0') return older;
  const { toV20 } = await import('./v2-0');
  return toV20(older, pacer, loseAt);
}

/** In OpenAPI 3.2 the QUERY method has a field of its own. */
function withQueryField(item: Fields): Fields {
  const { QUERY: query = item.query, ...others } = (item.additionalOperations ?? {}) as Fields;
  return compact({ ...item, query, additionalOperations: Object.keys(others).length > 0 ? others : undefined });
}

function dropOtherMethods(paths: Document['paths'], path: string, loseAt: LoseAt): void {
  const item = paths[path]!;
  for (const placed of operationsAt(path, { query: item.query, additionalOperations: item.additionalOperations })) {
    const lose = loseAt(routeLabel(placed));
    lose(`the ${placed.method} method, so this operation is left out`);
  }
  paths[path] = compact({ ...item, query: undefined, additionalOperations: undefined });
  if (Object.keys(paths[path]).length === 0) delete paths[path];
}
