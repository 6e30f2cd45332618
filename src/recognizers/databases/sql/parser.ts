// The SQL parser: Apache DataFusion's, as WebAssembly. One instance serves one build, and its memory goes with it.
import { brotliDecompressSync } from 'node:zlib';
import type { Dialect } from '../relational/tables';
import type { StatementNode } from './ast';
import { brotli, start } from './embedded-parser';

declare const WebAssembly: { compile(bytes: Uint8Array): Promise<object>; RuntimeError: new () => Error };

const DIALECTS: Record<Dialect, string> = { postgres: 'postgresql', mysql: 'mysql', sqlite: 'sqlite' };
const MAX_LENGTH = 100_000;

export class Parser {
  private parseToJson: ReturnType<typeof start>;

  /** Rejects where there is no WebAssembly, as under `--jitless`. */
  static async load(): Promise<Parser> {
    return new Parser(await WebAssembly.compile(brotliDecompressSync(Buffer.from(brotli, 'base64'))));
  }

  private constructor(private readonly module: object) {
    this.parseToJson = start(module);
  }

  /** Undefined unless the text is one statement that parses. The parser's message is not kept, since it quotes. */
  parse(text: string, dialect: Dialect): StatementNode | undefined {
    if (text.length > MAX_LENGTH) return undefined;
    try {
      const [statement, another] = JSON.parse(this.parseToJson(DIALECTS[dialect], text)) as StatementNode[];
      return another ? undefined : statement;
    } catch (error) {
      // After a trap or an overflow, its stack and its heap are in no known state.
      const hasCrashed = error instanceof RangeError || error instanceof WebAssembly.RuntimeError;
      if (hasCrashed) this.parseToJson = start(this.module);
      return undefined;
    }
  }
}
