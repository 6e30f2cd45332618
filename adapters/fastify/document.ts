// A document for an app that need not be listening.
import { isFunction, read } from '../../src/closure/reflect';
import { createEdition } from '../../src/document/create-document';
import type { Edition } from '../../src/document/provider';
import type { Options } from '../../src/options/options';
import { installations, type Instance } from './installation';
import { surveyorOf } from './routes';

const NOT_AN_APP =
  'routelens: createDocument() from "routelens/fastify" needs a Fastify app. For Express, import it from "routelens".';

export const isFastify = (value: unknown): value is Instance =>
  isFunction(read(value, 'hasRoute')) && isFunction(read(value, 'addHook'));

export async function editionOf<Request>(app: unknown, options?: Options<Request>): Promise<Edition> {
  if (!isFastify(app)) throw new TypeError(NOT_AN_APP);
  await app.ready();
  const installation = installations.get(app.server);
  return createEdition(surveyorOf(app, installation?.seen), installation?.mount as never, options);
}
