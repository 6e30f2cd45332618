import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compact } from '../../schema/schema';
import type { Fields } from '../model/openapi';

const IN_NODE_MODULES = /[\\/]node_modules[\\/]/;

/** `info` from the package.json nearest to the main script, or else to the working directory. */
export function appInfo(): Fields {
  const main = process.argv[1];
  const isApp = main !== undefined && !IN_NODE_MODULES.test(main);
  const besideMain = isApp ? nearestManifest(dirname(main)) : undefined;
  const manifest = besideMain ?? nearestManifest(process.cwd()) ?? {};
  const text = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);
  return compact({
    title: text(manifest.name) ?? 'API',
    version: text(manifest.version) ?? '0.0.0',
    description: text(manifest.description),
  });
}

function nearestManifest(folder: string): Fields | undefined {
  try {
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\uFEFF/, '')) as Fields;
    // One with neither only marks a folder's module system.
    if (manifest.name !== undefined || manifest.version !== undefined) return manifest;
  } catch (error) {
    // The one above a broken file is another project's.
    if (error instanceof SyntaxError) return {};
  }
  return dirname(folder) === folder ? undefined : nearestManifest(dirname(folder));
}
