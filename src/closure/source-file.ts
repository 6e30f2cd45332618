// One loaded script, and the way from a place in it to the file that its author wrote.
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { memo } from '../memo';
import type { Position } from './inspector';

export function pathAt(url: string): string {
  try {
    return url.startsWith('file:') ? fileURLToPath(url) : url;
  } catch {
    return url;
  }
}

export interface Origin {
  file: SourceFile;
  offset: number;
  /** The path relative to the working directory, with forward slashes. */
  label: string;
  /** From 1. */
  line: number;
}

export class SourceFile {
  private starts?: number[];
  private parsedMap?: { map: SourceMap; folder: string } | null;
  private readonly originals = new Map<string, SourceFile>();

  constructor(
    readonly path: string,
    readonly packageName: string,
    private loaded: string | undefined,
  ) {}

  get text(): string {
    return (this.loaded ??= readText(this.path));
  }

  offsetAt({ lineNumber, columnNumber }: Omit<Position, 'scriptId'>): number {
    return (this.lineStarts[lineNumber] ?? 0) + columnNumber;
  }

  positionAt(offset: number): Omit<Position, 'scriptId'> {
    const lineNumber = this.lineAt(offset);
    return { lineNumber, columnNumber: offset - this.lineStarts[lineNumber]! };
  }

  /** Where the code at an offset was written: through the source map if there is one, and otherwise here. */
  origin(offset: number): Origin {
    const here = this.positionAt(offset);
    const entry = this.sourceMap?.map.findEntry(here.lineNumber, here.columnNumber);
    const [file, at] =
      entry && 'originalSource' in entry && entry.originalSource
        ? [this.original(entry.originalSource), { lineNumber: entry.originalLine, columnNumber: entry.originalColumn }]
        : [this, here];
    const label = (isAbsolute(file.path) ? relative(process.cwd(), file.path) : file.path).split(sep).join('/');
    return { file, offset: file.offsetAt(at), label, line: at.lineNumber + 1 };
  }

  /** The files that this one was compiled from, or itself. */
  get sources(): SourceFile[] {
    const files = this.sourceMap?.map.payload.sources
      .map((source) => this.original(source))
      .filter(({ text }) => text !== '');
    return files?.length ? files : [this];
  }

  private get lineStarts(): number[] {
    if (this.starts) return this.starts;
    const starts = [0];
    for (const lineEnd = /\r\n|[\n\r\u2028\u2029]/g; lineEnd.test(this.text);) starts.push(lineEnd.lastIndex);
    return (this.starts = starts);
  }

  private lineAt(offset: number): number {
    const starts = this.lineStarts;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private original(source: string): SourceFile {
    const {
      map: { payload },
      folder,
    } = this.sourceMap!;
    return memo(this.originals, source, () => {
      const path = resolve(folder, payload.sourceRoot ?? '', pathAt(source));
      return new SourceFile(
        path,
        this.packageName,
        payload.sourcesContent?.[payload.sources.indexOf(source)] ?? undefined,
      );
    });
  }

  private get sourceMap(): { map: SourceMap; folder: string } | null {
    if (this.parsedMap !== undefined) return this.parsedMap;
    const marker = this.text.lastIndexOf('\n//# sourceMappingURL=');
    const url = marker < 0 ? undefined : /=(\S+)/.exec(this.text.slice(marker))?.[1];
    try {
      const file = url === undefined || url.startsWith('data:') ? this.path : resolve(dirname(this.path), url);
      const json = url?.startsWith('data:')
        ? Buffer.from(url.slice(url.indexOf(',') + 1), 'base64').toString()
        : url && readText(file);
      return (this.parsedMap = json ? { map: new SourceMap(JSON.parse(json)), folder: dirname(file) } : null);
    } catch {
      return (this.parsedMap = null);
    }
  }
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    return '';
  }
}
