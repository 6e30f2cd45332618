// Builds the documents when they are first asked for, and again when the app has changed.
import { type Diagnostic, log } from '../diagnostics';
import type { Observer } from '../observe/observer';
import type { DocumentOptions, OpenApiDocument, Options } from '../options/options';
import { Pacer } from '../pacer';
import { Secrets } from '../secrets/environment';
import type { Draft } from './model/draft';
import { appInfo } from './publish/app-info';
import type { Reading } from './read/reading';
import type { Surveyor } from './read/survey';

/** The documents of one build. */
export interface Edition {
  /** By name; the only document's is empty. */
  documents: Map<string, OpenApiDocument>;
  drafts: Draft[];
  diagnostics: Diagnostic[];
}

interface Build {
  edition: Promise<Edition>;
  /** Set once the build is done. */
  reading?: Reading;
  /** The observer's version that it shows. */
  observed?: number;
}

function summaryLine(count: number, first: Diagnostic): string {
  const noun = count === 1 ? 'diagnostic' : 'diagnostics';
  const route = first.route ? `${first.route}: ` : '';
  return `${count} ${noun}, which onDiagnostic and report.json list. The first: ${route}${first.message}`;
}

export class Provider {
  private build?: Build;
  private readonly reported = new Set<string>();

  /** With `quiet` there is no summary line, because the caller gets the diagnostics. */
  constructor(
    private readonly options: Options<never>,
    private readonly observer?: Observer,
    private readonly quiet = false,
  ) {}

  title(): string {
    const { document, documents = {}, info, base } = this.options;
    const titles = [
      (document as OpenApiDocument | undefined)?.info,
      info,
      Object.values(documents)[0]?.info,
      (base as OpenApiDocument | undefined)?.info,
    ];
    return String(titles.find((each) => each?.title)?.title ?? appInfo().title);
  }

  /** Requests that arrive during a build share it. A failed build is tried again by the next. */
  current(surveyor: () => Promise<Surveyor>): Promise<Edition> {
    const last = this.build;
    const reading = last?.reading?.isCurrent() ? last.reading : undefined;
    if (last) {
      const isUnderWay = !last.reading;
      const isUpToDate = reading && last.observed === this.observer?.version;
      if (isUnderWay || isUpToDate) return last.edition;
    }
    const build: Build = { edition: Promise.resolve().then(() => this.make(surveyor, build, reading)) };
    build.edition.catch(() => {
      if (this.build === build) this.build = undefined;
    });
    this.build = build;
    return build.edition;
  }

  private async make(
    surveyor: () => Promise<Surveyor>,
    build: Build,
    unchanged: Reading | undefined,
  ): Promise<Edition> {
    const { options, observer } = this;
    if (options.document) {
      const document = new Secrets().redactAll(options.document as OpenApiDocument);
      return { documents: new Map([['', document]]), drafts: [], diagnostics: [] };
    }
    const reading = unchanged ?? (await read(surveyor, options));
    const { publish } = await import('./publish/publish');
    const fill = options.observe ? await import('./observed') : undefined;
    build.observed = observer?.version;
    const { drafts, diagnostics: noticed } = (await fill?.withObserved(reading, options, observer)) ?? {
      drafts: reading.drafts,
      diagnostics: [],
    };
    const found = [...reading.diagnostics, ...noticed, ...drafts.flatMap(seriousGaps)];
    const documents = new Map<string, OpenApiDocument>();
    for (const [name, own] of Object.entries(options.documents ?? { '': {} })) {
      const document = await publish(reading, drafts, inherit(options, own), options, (each) => found.push(each));
      documents.set(name, document as unknown as OpenApiDocument);
    }
    const diagnostics = distinct(new Secrets().redactAll(found));
    this.report(diagnostics);
    build.reading = reading;
    return { documents, drafts, diagnostics };
  }

  /** Each diagnostic is reported once, however often the document is rebuilt. */
  private report(diagnostics: Diagnostic[]): void {
    const recorder = this.observer?.recorder;
    for (const each of diagnostics) {
      const wasTold = each.code.startsWith('observed-file') && recorder?.note(each) === false;
      if (wasTold) this.reported.add(keyOf(each));
    }
    const fresh = diagnostics.filter((diagnostic) => !this.reported.has(keyOf(diagnostic)));
    for (const diagnostic of fresh) this.reported.add(keyOf(diagnostic));
    const { onDiagnostic } = this.options;
    const [first] = fresh;
    if (onDiagnostic) {
      for (const diagnostic of fresh) {
        new Promise((resolve) => resolve(onDiagnostic({ ...diagnostic }))).catch(() => undefined);
      }
    } else if (first && !this.quiet) {
      log(summaryLine(fresh.length, first));
    }
  }
}

/** Listing the scripts is one long step that grows with all the code that is loaded, so it comes before the reader's. */
async function read(surveyor: () => Promise<Surveyor>, options: Options<never>): Promise<Reading> {
  const { Closures } = await import('../closure/closures');
  const closures = await Closures.open();
  try {
    await new Pacer().pause();
    closures.scripts.list();
    const { readApp } = await loadReader();
    return await readApp(closures, await surveyor(), options);
  } finally {
    closures.close();
  }
}

/** Loading it all at once would stall the server, so the large parts come first, one by one. */
async function loadReader(): Promise<typeof import('./read/reading')> {
  const pacer = new Pacer();
  const largeParts = [
    () => import('../infer/source/syntax'),
    () => import('../schema/patterns'),
    () => import('../infer/infer'),
    () => import('../recognizers/built-in'),
    () => import('./publish/publish'),
  ];
  for (const load of largeParts) {
    await pacer.pause();
    await load();
  }
  await pacer.pause();
  return import('./read/reading');
}

const keyOf = ({ code, route, message }: Diagnostic): string => `${code} ${route} ${message}`;

function distinct(diagnostics: Diagnostic[]): Diagnostic[] {
  const byKey = new Map(diagnostics.map((diagnostic) => [keyOf(diagnostic), diagnostic]));
  return [...byKey.values()];
}

function seriousGaps({ method, path, gaps }: Draft): Diagnostic[] {
  return gaps
    .filter(({ serious }) => serious)
    .map(({ code, message }) => ({ code, message, route: `${method} ${path}` }));
}

/** A document's own settings replace the shared ones, except that `info`, schemes, filters and transformers add up. */
function inherit(shared: DocumentOptions, own: DocumentOptions): DocumentOptions {
  const first = shared.transformers;
  const second = own.transformers;
  const joined = <Kind extends 'schema' | 'operation' | 'document'>(kind: Kind): never[] =>
    [...(first?.[kind] ?? []), ...(second?.[kind] ?? [])] as never[];
  return {
    ...shared,
    ...own,
    info: { ...shared.info, ...own.info },
    securitySchemes: { ...shared.securitySchemes, ...own.securitySchemes },
    include: (route) => (shared.include?.(route) ?? true) && (own.include?.(route) ?? true),
    transformers: (first ?? second) && {
      schema: joined('schema'),
      operation: joined('operation'),
      document: joined('document'),
    },
  };
}
