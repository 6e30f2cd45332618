// Programs that some tests need and `npm install` does not bring.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const onPath = (...names) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find(existsSync);

export const chromiumPath = process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');
export const bunPath = process.env.BUN ?? onPath('bun');

/** The `skip` option of a test that needs a program. CI sets REQUIRE_ALL_TESTS, and there a missing one fails. */
export const skipWithout = (path, message) => !path && !process.env.REQUIRE_ALL_TESTS && message;
