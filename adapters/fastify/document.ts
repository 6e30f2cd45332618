// A document for an app that need not be listening.
import { createEdition } from '../../src/document/create-document';
import type { Edition } from '../../src/document/provider';
import type { Options } from '../../src/options/options';
import { installations, type Instance } from './installation';
import { surveyorOf } from './routes';

export async function editionOf<Request>(app: unknown, options?: Options<Request>): Promise<Edition> {
  const instance = app as Instance | undefined;
  if (typeof instance?.hasRoute !== 'function') throw new TypeError('routelens: createDocument() from "routelens/fastify" needs a Fastify instance. For Express, import it from "routelens".');
  await instance.ready();
  const installation = installations.get(instance.server);
  return createEdition(surveyorOf(instance, installation?.seen), installation?.mount as never, options);
}
