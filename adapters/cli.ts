#!/usr/bin/env node
// The `routelens` command.
import { main } from '../src/cli/main';
import { editionOf as expressEdition } from './express/document';
import { isApp as isExpress } from './express/layers';
import { editionOf as fastifyEdition, isFastify } from './fastify/document';
import { host, isPlugin } from './fastify/host';

void main(process.argv.slice(2), {
  isApp: (value) => isExpress(value) || isFastify(value),
  isPlugin,
  host,
  ready: async (app) => void (isFastify(app) && (await app.ready())),
  editionOf: (app, options) => (isFastify(app) ? fastifyEdition : expressEdition)(app, options),
});
