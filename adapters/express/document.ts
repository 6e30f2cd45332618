// A document for an app that need not be listening.
import { Closures } from '../../src/closure/closures';
import type { AnyFunction } from '../../src/closure/reflect';
import { createEdition } from '../../src/document/create-document';
import type { Edition } from '../../src/document/provider';
import type { Options } from '../../src/options/options';
import type { Mount } from '../../src/serve/mount';
import { isApp, routerOf } from './layers';
import { surveyorOf } from './routes';
import { Walk } from './walk';

export async function editionOf<Request>(app: unknown, options?: Options<Request>): Promise<Edition> {
  if (!isApp(app) && !routerOf(app))
    throw new TypeError(
      'routelens: createDocument() needs an Express app or router. For Fastify, import it from "routelens/fastify".',
    );
  return createEdition(
    surveyorOf(app as AnyFunction),
    (await mountIn(app as AnyFunction)) as Mount<Request> | undefined,
    options,
  );
}

async function mountIn(app: AnyFunction): Promise<Mount<never> | undefined> {
  const closures = await Closures.open();
  const walk = new Walk(closures, () => undefined);
  try {
    for (const steps = walk.enter(app); walk.mounts.length === 0 && !steps.next().done;);
    return walk.mounts[0];
  } finally {
    closures.close();
  }
}
