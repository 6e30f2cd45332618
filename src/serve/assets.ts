import { memo } from '../memo';
import { Resource } from './answer';
import { embedded } from './embedded';

const TYPES: Record<string, string> = {
  js: 'text/javascript; charset=utf-8',
  css: 'text/css; charset=utf-8',
  png: 'image/png',
  html: 'text/html; charset=utf-8',
};
/** The sign-in window hands its result to the page that opened it, and its URL has no hash. */
const REDIRECT_HEADERS = {
  'Cache-Control': 'private, no-cache',
  'Content-Security-Policy': "default-src 'none'; script-src 'self'",
  'Cross-Origin-Opener-Policy': 'unsafe-none',
};

/** An asset's URL below the docs. It holds the content's hash, so a browser may keep it for good. */
export function assetUrl(name: string): string {
  return `assets/${name}?v=${embedded[name]!.hash}`;
}

export class Assets {
  private readonly resources = new Map<string, Resource>();

  /** `visibility` is `private` where `access` decides, so that no shared cache answers in its place. */
  constructor(private readonly visibility: string) {}

  get(name: string): Resource | undefined {
    if (!Object.hasOwn(embedded, name)) return undefined;
    const { hash, brotli } = embedded[name]!;
    const headers = {
      'Content-Type': TYPES[name.split('.').at(-1)!]!,
      'Cache-Control': `${this.visibility}, max-age=31536000, immutable`,
    };
    const allHeaders = name.startsWith('oauth2') ? { ...headers, ...REDIRECT_HEADERS } : headers;
    return memo(this.resources, name, () => Resource.ofBrotli(Buffer.from(brotli, 'base64'), hash, allHeaders));
  }
}
