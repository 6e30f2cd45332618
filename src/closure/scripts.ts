import { join, sep } from 'node:path';
import { memo } from '../memo';
import type { Inspector, Position, Script } from './inspector';
import { appModules } from './modules';
import { type AnyFunction, sourceOf } from './reflect';
import { pathAt, SourceFile } from './source-file';
import { Vocabulary } from './vocabulary';

/** The package name of the application's own files. */
export const APP = '';
/** The package name of Node's built-in modules, native functions and evaluated code. */
export const RUNTIME = 'node:';

const OWN_PACKAGE = 'routelens';
const RUNTIME_PATH = /^(node:|wasm:|evalmachine)/;
const INNERMOST_PACKAGE = /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;

/** Where routelens itself is, when it is linked and so not under node_modules. In a bundle it is nowhere. */
const OWN_ROOT =
  typeof __filename === 'string' && __filename.endsWith(join('dist', 'parts', 'closures.js'))
    ? join(__dirname, '..') + sep
    : undefined;

/** The loaded scripts. Listing them is slow, so it is done once, on the first question. */
export class Scripts {
  private byId?: Map<string, SourceFile>;
  private readonly byPackage = new Map<string, SourceFile[]>();
  private readonly withApp = new Map<string, SourceFile[]>();
  private readonly vocabularies = new Map<string, Vocabulary>();

  constructor(
    private readonly inspector: Inspector | undefined,
    readonly positionOf: (fn: AnyFunction) => Position | undefined,
  ) {}

  /** Lists them now, and not in the middle of other work. */
  list(): void {
    this.all();
  }

  sameScript(a: AnyFunction, b: AnyFunction): boolean {
    return a === b || this.positionOf(a)?.scriptId === this.positionOf(b)?.scriptId;
  }

  fileOf(fn: AnyFunction): SourceFile | undefined {
    const position = this.positionOf(fn);
    return position && this.fileAt(position);
  }

  fileAt({ scriptId }: Position): SourceFile | undefined {
    return this.all().get(scriptId);
  }

  packageOf(fn: AnyFunction): string {
    return this.inspector ? (this.fileOf(fn)?.packageName ?? RUNTIME) : APP;
  }

  /** Where a function's text starts. V8 gives the position of its parameter list, which may come later. */
  locate(fn: AnyFunction): { file: SourceFile; offset: number } | undefined {
    const file = this.fileOf(fn);
    if (!file) return undefined;
    const source = sourceOf(fn);
    const near = file.offsetAt(this.positionOf(fn)!);
    const from = Math.max(0, near - source.length);
    const offset = file.text.slice(from, near + source.length).lastIndexOf(source, near - from);
    return offset < 0 ? undefined : { file, offset: from + offset };
  }

  files(packageName: string): SourceFile[] {
    return memo(this.byPackage, packageName, () =>
      [...this.all().values()]
        .filter((file) => file.packageName === packageName)
        .sort((a, b) => (a.path < b.path ? -1 : 1)),
    );
  }

  get packageNames(): string[] {
    return [...new Set([...this.all().values()].map(({ packageName }) => packageName))];
  }

  /** The app's files, and then the package's. */
  filesWithApp(packageName: string): SourceFile[] {
    return memo(this.withApp, packageName, () => [...new Set([APP, packageName])].flatMap((name) => this.files(name)));
  }

  vocabulary(packageName: string): Vocabulary {
    return memo(this.vocabularies, packageName, () => {
      // What routelens spells says nothing of the app, though a chain may hold one of its functions.
      const isForeign = packageName === RUNTIME || packageName === OWN_PACKAGE;
      const files = isForeign ? [] : this.files(packageName);
      return new Vocabulary(
        files.map(({ text }) => text),
        files.map(({ path }) => path),
      );
    });
  }

  private all(): Map<string, SourceFile> {
    if (this.byId) return this.byId;
    const scripts = this.inspector?.scripts(isAppUrl) ?? [];
    const named = scripts.filter(({ url }) => url !== '');
    this.byId = new Map(named.map((script) => [script.id, sourceFileOf(script)]));
    if (this.inspector) addCollected(this.byId);
    return this.byId;
  }
}

function isAppUrl(url: string): boolean {
  return !url.includes('/node_modules/') && packageAt(pathAt(url)) === APP;
}

function sourceFileOf({ url, source }: Script): SourceFile {
  const path = pathAt(url);
  return new SourceFile(path, packageAt(path), source);
}

/** V8 forgets a CommonJS script once none of its functions is alive. The file still spells routes and comments. */
function addCollected(byId: Map<string, SourceFile>): void {
  const listed = new Set([...byId.values()].map(({ path }) => path));
  for (const path of appModules()) {
    if (!listed.has(path) && packageAt(path) === APP) byId.set(path, new SourceFile(path, APP, undefined));
  }
}

function packageAt(path: string): string {
  if (path === '' || RUNTIME_PATH.test(path)) return RUNTIME;
  if (OWN_ROOT && path.startsWith(OWN_ROOT)) return OWN_PACKAGE;
  return INNERMOST_PACKAGE.exec(path)?.[1]?.replace('\\', '/') ?? APP;
}
