// The second half of a build: from drafts to one finished document.
import { Closures } from '../../closure/closures';
import type { Diagnose } from '../../diagnostics';
import type { DocumentOptions, Options } from '../../options/options';
import { Pacer } from '../../pacer';
import { Registry } from '../../recognizers/registry';
import { compact, own, put, type Schema } from '../../schema/schema';
import { Secrets } from '../../secrets/environment';
import type { Draft } from '../model/draft';
import { claim, operationIdOf, pascalCase } from '../model/naming';
import {
  copy,
  type Document,
  eachSchema,
  type Fields,
  listOperations,
  mapSchemas,
  type Operation,
  routeLabel,
  slotOf,
} from '../model/openapi';
import { tagsOf } from '../model/tags';
import { operationKey, type Reading } from '../read/reading';
import { appInfo } from './app-info';
import { type BaseContext, dropReplacedParameters, mergeBase, withServers } from './base';
import { Components } from './components';
import { admitUnknown, operationOf } from './operation';
import { pruneComponents, withoutLostReferences } from './prune';
import { guardDocument } from './secret-guard';
import { admitsGuests, SecurityNames } from './security';
import { removeDoubledPrefix } from './server-prefix';
import { shareErrors } from './shared-errors';
import { convertVersion } from './versions/convert';

const ROLES: Record<string, string> = { requestBody: 'Body', responses: 'Response', parameters: 'Parameter' };

const duplicateId = (given: string, claimed: string): string =>
  `The operationId "${given}" is taken, so this one is "${claimed}". Give each operation its own.`;

/** `options` are those of the whole mount, and `settings` those of this document with the inherited ones filled in. */
export async function publish(
  reading: Reading,
  drafts: Draft[],
  settings: DocumentOptions,
  options: Options<never>,
  diagnose: Diagnose,
): Promise<Fields> {
  const pacer = new Pacer();
  const security = new SecurityNames(declaredSchemes(reading, settings), drafts.some(admitsGuests));
  const shown = drafts.filter(({ method, path }) => settings.include?.({ method, path }) ?? true);
  const components = new Components(
    reading.definitions,
    {},
    (definition) => reading.exportNames.get(definition.origin) ?? reading.schemaNames.get(definition),
  );
  const document = await assemble(shown, reading, security, components, pacer);

  const isLeftOut = leftOutTest(reading, drafts, shown, settings);
  const routes = new Set([...drafts.map(({ method, path }) => operationKey(method, path)), ...reading.leftOut]);
  const base = settings.base && withServers(settings.base);
  const context = { isLeftOut, site: { routes, servers: [settings.servers, base?.servers].flat() }, diagnose };
  const mayAddComponents = settings.transformers !== undefined || options.beforeServe !== undefined;
  const written =
    reading.written && !mayAddComponents
      ? withoutLostReferences(reading.written, [document, base ?? {}], diagnose)
      : reading.written;
  if (written) mergeBase(document, written, { ...context, origin: 'An @openapi comment' });
  if (base) mergeBase(document, base, { ...context, origin: 'The "base" document' });
  applySettings(document, settings);
  await complete(document, shown, pacer, diagnose);
  await removeDoubledPrefix(document, pacer);

  if (settings.transformers) await runTransformers(document, settings, options, reading, components, diagnose);
  await pruneComponents(document, options.documents !== undefined, pacer, diagnose);
  const guarded = await guardDocument(compact(document), new Secrets(), pacer);
  await pacer.pause();
  const converted = await convertVersion(guarded, settings.version ?? '3.1', pacer, diagnose);
  await pacer.pause();
  return converted;
}

function declaredSchemes(reading: Reading, settings: DocumentOptions): Record<string, Fields> {
  const written: Partial<Document> | undefined = reading.written;
  const base = (settings.base ?? {}) as Partial<Document>;
  return copy({
    ...written?.components?.securitySchemes,
    ...base.components?.securitySchemes,
    ...settings.securitySchemes,
  } as Record<string, Fields>);
}

/** The document that the drafts alone make. */
async function assemble(
  shown: Draft[],
  { definitions }: Reading,
  security: SecurityNames,
  components: Components,
  pacer: Pacer,
): Promise<Document> {
  const operations: Operation[] = [];
  const tags = await pacer.finish(tagsOf(shown.map(({ path }) => path)));
  await pacer.each(shown, (draft, index) =>
    operations.push(operationOf(draft, tags[index], definitions.resolve, security)),
  );
  await shareErrors(operations, shown, definitions, pacer);
  await pacer.each(shown, ({ method, path }, index) => {
    const route = `${method} ${path.replaceAll('{', ' by ')}`;
    eachSchema(operations[index], (schema, role) => components.count(schema, `${route} ${ROLES[role] ?? ''}`));
  });
  components.assignNames();
  const document: Document = {
    openapi: '3.1.0',
    info: appInfo(),
    servers: undefined,
    tags: undefined,
    security: undefined,
    paths: {},
    components: { schemas: components.schemas, securitySchemes: security.schemes },
  };
  await pacer.each(shown, ({ method, path }, index) => {
    const item = own(document.paths, path) ?? put(document.paths, path, {});
    const [holder, key] = slotOf(item, method);
    holder[key] = mapSchemas(operations[index], (schema) => components.write(schema));
  });
  return document;
}

function leftOutTest(
  reading: Reading,
  drafts: Draft[],
  shown: Draft[],
  settings: DocumentOptions,
): BaseContext['isLeftOut'] {
  const elsewhere = new Set<string>();
  if (drafts.length !== shown.length) {
    for (const { method, path } of drafts) elsewhere.add(operationKey(method, path));
    for (const { method, path } of shown) elsewhere.delete(operationKey(method, path));
  }
  return (method, path) => {
    const key = operationKey(method, path);
    if (reading.leftOut.has(key) || elsewhere.has(key)) return true;
    return !(settings.include?.({ method, path }) ?? true);
  };
}

function applySettings(document: Document, settings: DocumentOptions): void {
  const { info, servers, tags } = copy(
    compact({ info: settings.info, servers: settings.servers, tags: settings.tags }),
  );
  const mergedInfo = { ...document.info, ...compact(info ?? {}) };
  Object.assign(document, compact({ info: mergedInfo, servers, security: copy(settings.security) }));
  if (tags) {
    const others = (document.tags ?? []).filter(({ name }) => !tags.some((tag) => tag.name === name));
    document.tags = [...(tags as NonNullable<Document['tags']>), ...others];
  }
  Object.assign(document.components!.securitySchemes!, copy(settings.securitySchemes));
}

/** What every operation must have, whoever wrote it. */
async function complete(document: Document, drafts: Draft[], pacer: Pacer, diagnose: Diagnose): Promise<void> {
  const closed = new Set(drafts.filter(({ isOpen }) => !isOpen).map(routeLabel));
  // In a fixed order, so that which of two clashing ids gets a number does not depend on the order of the routes.
  const placed = (await listOperations(document, pacer)).map(({ method, path, operation }) => ({
    method,
    path,
    operation,
    label: routeLabel({ method, path }),
  }));
  if (pacer.isDue) await pacer.pause();
  placed.sort((a, b) => {
    const givenIdsFirst = Number(!a.operation.operationId) - Number(!b.operation.operationId);
    return givenIdsFirst || (a.label < b.label ? -1 : 1);
  });
  const taken = new Set<string>();
  await pacer.each(placed, ({ method, path, operation, label }) => {
    const given = operation.operationId;
    operation.operationId = claim(given ?? operationIdOf(method, path), taken);
    if (given !== undefined && given !== operation.operationId) {
      diagnose({ code: 'duplicate-operation-id', route: label, message: duplicateId(given, operation.operationId) });
    }
    admitUnknown(operation, !closed.has(label));
    dropReplacedParameters(document, operation);
  });
}

async function runTransformers(
  document: Document,
  { transformers }: DocumentOptions,
  options: Options<never>,
  reading: Reading,
  components: Components,
  diagnose: Diagnose,
): Promise<void> {
  const { transform } = await import('./transform');
  const closures = await Closures.open();
  const { converter } = new Registry(options.recognizers ?? [], closures, diagnose, reading.definitions);
  components.schemas = document.components!.schemas!;
  const create = (source: object): Schema => {
    const schema = converter.convertFields(source, 'output');
    if (!schema) throw new Error('the value is neither JSON Schema nor a schema of a recognised library.');
    components.count(schema, pascalCase(schema.title ?? 'Schema'));
    components.assignNames();
    return components.write(schema);
  };
  try {
    await transform(document, transformers!, create);
  } finally {
    closures.close();
  }
}
