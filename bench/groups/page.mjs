// The bytes that a browser loads for the page.
import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import { chromium } from 'playwright-core';
import { openapi } from 'routelens';
import swaggerUi from 'swagger-ui-express';
import { chromiumPath } from '../../test/support/executables.mjs';
import { atMost, print } from '../table.mjs';

async function pageBytes(...middleware) {
  const server = createServer(express().use(...middleware));
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await chromium.launch({ executablePath: chromiumPath, args: ['--disable-background-networking'] });
  const context = await browser.newContext();
  const visit = async () => {
    const page = await context.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/docs/`, { waitUntil: 'networkidle' });
    await page.locator('.info .title').waitFor();
    return sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0) / 1000;
  };
  const first = await visit();
  const both = await visit();
  await browser.close();
  server.close().closeAllConnections();
  return { first, second: both - first };
}

export async function bytes() {
  const empty = { openapi: '3.0.3', info: { title: 'API', version: '1' }, paths: {} };
  const ours = await pageBytes(openapi());
  const peer = await pageBytes('/docs', swaggerUi.serve, swaggerUi.setup(empty));
  print("the UI's first load", [ours.first, peer.first], 'kB', 'swagger-ui-express', ...atMost(0.25));
  const nextToNothing = ['next to nothing', () => ours.second < 5];
  print("the UI's second load", [ours.second, peer.second], 'kB', 'swagger-ui-express', ...nextToNothing);
}
