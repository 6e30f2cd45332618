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

const NOT_AN_APP =
  'routelens: createDocument() needs an Express app or router. For Fastify, import it from "routelens/fastify".';

export async function editionOf<Request>(app: unknown, options?: Options<Request>): Promise<Edition> {
  if (!isApp(app) && !routerOf(app)) throw new TypeError(NOT_AN_APP);
  const surveyor = surveyorOf(app as AnyFunction);
  const mount = (await mountIn(app as AnyFunction)) as Mount<Request> | undefined;
  return createEdition(surveyor, mount, options);
}

async function mountIn(app: AnyFunction): Promise<Mount<never> | undefined> {
  const closures = await Closures.open();
  const walk = new Walk(closures, () => undefined);
  try {
    const steps = walk.enter(app);
    while (walk.mounts.length === 0) {
      if (steps.next().done) break;
    }
    return walk.mounts[0];
  } finally {
    closures.close();
  }
}
