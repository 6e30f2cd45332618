// Starts the same API twice: on Express at PORT, and on Fastify at the next port.
import { once } from 'node:events';
import { app as express } from './express.mjs';
import { app as fastify } from './fastify.mjs';

const port = Number(process.env.PORT ?? 3000);
const host = '127.0.0.1';

const server = express.listen(port, host);
try {
  await once(server, 'listening');
  await fastify.listen({ port: port && port + 1, host });
} catch (error) {
  console.error(`The demo cannot listen: ${error.message}. Set PORT to a free port.`);
  process.exit(1);
}
console.log(`Express: http://${host}:${server.address().port}/docs`);
console.log(`Fastify: http://${host}:${fastify.server.address().port}/docs`);
