// One loaded script, and the way from a place in it to the file that its author wrote.
import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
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

type LineAndColumn = Omit<Position, 'scriptId'>;

interface ParsedMap {
  map: SourceMap;
  /** What the map's paths are relative to. */
  folder: string;
}

export class SourceFile {
  private starts?: number[];
  private parsedMap?: ParsedMap | null;
  private readonly originals = new Map<string, SourceFile>();

  constructor(
    readonly path: string,
    readonly packageName: string,
    private loaded: string | undefined,
  ) {}

  get text(): string {
    this.loaded ??= readText(this.path);
    return this.loaded;
  }

  offsetAt({ lineNumber, columnNumber }: LineAndColumn): number {
    return (this.lineStarts[lineNumber] ?? 0) + columnNumber;
  }

  positionAt(offset: number): LineAndColumn {
    const lineNumber = this.lineAt(offset);
    return { lineNumber, columnNumber: offset - this.lineStarts[lineNumber]! };
  }

  /** Where the code at an offset was written: through the source map if there is one, and otherwise here. */
  origin(offset: number): Origin {
    const { file, at } = this.mapped(this.positionAt(offset));
    const path = isAbsolute(file.path) ? relative(process.cwd(), file.path) : file.path;
    const label = path.split(sep).join('/');
    return { file, offset: file.offsetAt(at), label, line: at.lineNumber + 1 };
  }

  /** The files that this one was compiled from, or itself. */
  get sources(): SourceFile[] {
    const files = this.sourceMap?.map.payload.sources
      .map((source) => this.original(source))
      .filter(({ text }) => text !== '');
    return files?.length ? files : [this];
  }

  private mapped(here: LineAndColumn): { file: SourceFile; at: LineAndColumn } {
    const entry = this.sourceMap?.map.findEntry(here.lineNumber, here.columnNumber);
    const isMapped = entry && 'originalSource' in entry && entry.originalSource;
    if (!isMapped) return { file: this, at: here };
    return {
      file: this.original(entry.originalSource),
      at: { lineNumber: entry.originalLine, columnNumber: entry.originalColumn },
    };
  }

  private get lineStarts(): number[] {
    this.starts ??= lineStartsOf(this.text);
    return this.starts;
  }

  private lineAt(offset: number): number {
    const starts = this.lineStarts;
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private original(source: string): SourceFile {
    const { map, folder } = this.sourceMap!;
    const { payload } = map;
    return memo(this.originals, source, () => {
      const path = resolve(folder, payload.sourceRoot ?? '', pathAt(source));
      const text = payload.sourcesContent?.[payload.sources.indexOf(source)] ?? undefined;
      return new SourceFile(path, this.packageName, text);
    });
  }

  private get sourceMap(): ParsedMap | null {
    if (this.parsedMap === undefined) this.parsedMap = sourceMapOf(this.text, this.path);
    return this.parsedMap;
  }
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  const lineEnd = /\r\n|[\n\r\u2028\u2029]/g;
  while (lineEnd.test(text)) starts.push(lineEnd.lastIndex);
  return starts;
}

function sourceMapOf(text: string, path: string): ParsedMap | null {
  const marker = text.lastIndexOf('\n//# sourceMappingURL=');
  const url = marker < 0 ? undefined : /=(\S+)/.exec(text.slice(marker))?.[1];
  if (url === undefined) return null;
  try {
    const isInline = url.startsWith('data:');
    const file = isInline ? path : resolve(dirname(path), url);
    const json = isInline ? decodeDataUrl(url) : readText(file);
    if (!json) return null;
    return { map: new SourceMap(JSON.parse(json) as SourceMapPayload), folder: dirname(file) };
  } catch {
    return null;
  }
}

function decodeDataUrl(url: string): string {
  return Buffer.from(url.slice(url.indexOf(',') + 1), 'base64').toString();
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    return '';
  }
}
