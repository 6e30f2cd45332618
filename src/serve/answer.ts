// One cached body, and the answer that a given request gets for it: compressed, or 304.
import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants, gzip } from 'node:zlib';

export interface Answer {
  status: number;
  headers: Record<string, string>;
  body?: Buffer;
}

type Encoding = 'br' | 'gzip' | 'identity';

const MIN_COMPRESSED_BYTES = 1024;
/** Above this level Brotli takes seconds for a large document. */
const BROTLI_QUALITY = 5;
const ZERO_QUALITY = /;\s*q=0(?:\.0*)?\s*$/;

export class Resource {
  private readonly bodies: Partial<Record<Encoding, Promise<Buffer>>>;

  /** The ETag is weak because one tag serves every encoding. */
  private constructor(
    private readonly headers: Record<string, string>,
    hash: string,
    bodies: Resource['bodies'],
    private readonly isSmall: boolean,
  ) {
    this.headers = { 'X-Content-Type-Options': 'nosniff', Vary: 'Accept-Encoding', ETag: `W/"${hash}"`, ...headers };
    this.bodies = bodies;
  }

  static of(content: string | Buffer, headers: Record<string, string>): Resource {
    const body = typeof content === 'string' ? Buffer.from(content) : content;
    const hash = createHash('sha256').update(body).digest('base64url').slice(0, 27);
    return new Resource(headers, hash, { identity: Promise.resolve(body) }, body.length < MIN_COMPRESSED_BYTES);
  }

  static ofBrotli(body: Buffer, hash: string, headers: Record<string, string>): Resource {
    return new Resource(headers, hash, { br: Promise.resolve(body) }, false);
  }

  async answer(request: IncomingHttpHeaders): Promise<Answer> {
    const tag = this.headers.ETag!.slice(2);
    if (listsTag(request['if-none-match'], tag)) return { status: 304, headers: this.headers };
    const encoding = this.isSmall ? 'identity' : preferredEncoding(request['accept-encoding']);
    return {
      status: 200,
      headers: encoding === 'identity' ? this.headers : { ...this.headers, 'Content-Encoding': encoding },
      body: await this.body(encoding),
    };
  }

  private body(encoding: Encoding): Promise<Buffer> {
    if (encoding === 'identity') {
      this.bodies.identity ??= this.bodies.br!.then((body) => promisify(brotliDecompress)(body));
      return this.bodies.identity;
    }
    this.bodies[encoding] ??= this.body('identity').then((body) => compress(body, encoding));
    return this.bodies[encoding];
  }
}

function compress(body: Buffer, encoding: 'br' | 'gzip'): Promise<Buffer> {
  if (encoding === 'gzip') return promisify(gzip)(body);
  return promisify(brotliCompress)(body, { params: { [constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY } });
}

function listsTag(header: string | undefined, tag: string): boolean {
  const listed = header?.split(',').map((each) => each.trim()) ?? [];
  return listed.some((each) => each === '*' || each.replace(/^W\//, '') === tag);
}

function preferredEncoding(header = ''): Encoding {
  const accepted = header
    .toLowerCase()
    .split(',')
    .filter((each) => !ZERO_QUALITY.test(each))
    .map((each) => each.split(';')[0]!.trim());
  if (accepted.includes('br')) return 'br';
  return accepted.includes('gzip') ? 'gzip' : 'identity';
}
