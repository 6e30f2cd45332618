// The vhost package, version 3: middleware that closes over a RegExp for the host and the function that serves it.
import type { Closures } from '../../src/closure/closures';
import { type AnyFunction, copyRegExp, isFunction, sourceOf } from '../../src/closure/reflect';

export interface VirtualHost {
  host: RegExp;
  handle: AnyFunction;
}

const HAND_OVER = /\.vhost\s*=\s*[\w$]+[\s;,]*(?:\/\/.*\s*)*([\w$]+)\(/;

export function virtualHostOf(fn: AnyFunction, closures: Closures): VirtualHost | undefined {
  const name = HAND_OVER.exec(sourceOf(fn))?.[1];
  if (name === undefined) return undefined;
  const handle = closures.lookup(fn, name)?.value;
  const host = closures
    .captured(fn)
    .map(copyRegExp)
    .find((found) => found);
  return host && isFunction(handle) ? { host, handle } : undefined;
}
