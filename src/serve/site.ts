// The docs' URLs. It knows no framework, and asks a provider for the documents.
import { type Edition, Provider } from '../document/provider';
import { memo } from '../memo';
import type { Observer } from '../observe/observer';
import type { OpenApiDocument, Options } from '../options/options';
import { Secrets } from '../secrets/environment';
import { type Answer, Resource } from './answer';
import type { Assets } from './assets';
import type { DocsRequest } from './mount';
import { toJson, toYaml } from './serialise';

const TYPES = { json: 'application/json; charset=utf-8', yaml: 'application/yaml; charset=utf-8' };
/** A mount with a wildcard lets the client choose the depth, and must not fill the cache. */
const MAX_CACHED_DEPTH = 16;
const DOCUMENT_URL = /^(?:\/(.+))?\/openapi\.(json|yaml)$/;
const ASSET_FOLDER = /^\/(?:assets\/)?/;

export class Site<Request> {
  private readonly provider: Provider;
  private readonly cached = new WeakMap<Edition, Map<string, Promise<Resource>>>();
  private readonly pages = new Map<string, Resource>();
  private readonly visibility: string;
  private assets?: Assets;

  constructor(
    private readonly options: Options<Request>,
    observer: Observer | undefined,
  ) {
    this.provider = new Provider(options, observer);
    this.visibility = typeof options.access === 'function' || options.beforeServe ? 'private' : 'public';
  }

  async answer(path: string, docs: DocsRequest<Request>, depth: number): Promise<Answer | undefined> {
    return (await this.resource(path, docs, depth))?.answer(docs.raw.headers);
  }

  private async resource(path: string, docs: DocsRequest<Request>, depth: number): Promise<Resource | undefined> {
    const [, name, format] = DOCUMENT_URL.exec(path) ?? [];
    if (format) {
      const exists = name === undefined || this.names.includes(name);
      return exists ? this.document(name, format as keyof typeof TYPES, docs) : undefined;
    }
    if (path === '/report.json') return this.report(docs);
    if (this.options.ui === false) return undefined;
    if (path === '' || path === '/') return this.page(depth);
    const { Assets } = await import('./assets');
    this.assets ??= new Assets(this.visibility);
    return this.assets.get(path.replace(ASSET_FOLDER, ''));
  }

  private get names(): string[] {
    return this.options.document ? [] : Object.keys(this.options.documents ?? {});
  }

  private get hasReport(): boolean {
    return process.env.NODE_ENV !== 'production' && !this.options.document;
  }

  private async page(depth: number): Promise<Resource> {
    const { renderPage } = await import('./page');
    const ui = typeof this.options.ui === 'object' ? this.options.ui : {};
    const { names: documents, hasReport } = this;
    const render = (): Resource =>
      renderPage(new Secrets().redactAll({ title: this.provider.title(), ui, documents, depth, hasReport }));
    return depth > MAX_CACHED_DEPTH ? render() : memo(this.pages, `${depth} ${hasReport}`, render);
  }

  private async document(
    name: string | undefined,
    format: keyof typeof TYPES,
    docs: DocsRequest<Request>,
  ): Promise<Resource> {
    const edition = await this.provider.current(docs.surveyor);
    const document = name === undefined ? [...edition.documents.values()][0]! : edition.documents.get(name)!;
    const render = async (value: OpenApiDocument): Promise<Resource> =>
      Resource.of(await (format === 'json' ? toJson(value) : toYaml(value)), {
        'Content-Type': TYPES[format],
        'Cache-Control': this.visibility === 'private' ? 'private, no-cache' : 'no-cache',
      });
    if (this.options.beforeServe) return render(await this.tailored(document, docs.request));
    const resources = memo(this.cached, edition, () => new Map<string, Promise<Resource>>());
    return memo(resources, `${name}.${format}`, () => render(document));
  }

  private async tailored(document: OpenApiDocument, request: Request): Promise<OpenApiDocument> {
    if (!this.options.beforeServe) return document;
    const copy = JSON.parse(JSON.stringify(document)) as OpenApiDocument;
    await this.options.beforeServe(copy, request);
    return new Secrets().redactAll(copy);
  }

  private async report(docs: DocsRequest<Request>): Promise<Resource | undefined> {
    if (!this.hasReport) return undefined;
    const edition = await this.provider.current(docs.surveyor);
    const shown = await Promise.all(
      [...edition.documents.values()].map((document) => this.tailored(document, docs.request)),
    );
    const { buildReport } = await import('../document/report');
    return Resource.of(JSON.stringify(await buildReport(edition, shown), null, 2), {
      'Content-Type': TYPES.json,
      'Cache-Control': 'private, no-cache',
    });
  }
}
