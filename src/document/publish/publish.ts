// The second half of a build: from drafts to one finished document.
import { Closures } from '../../closure/closures';
import type { Diagnose } from '../../diagnostics';
import type { DocumentOptions, Options } from '../../options/options';
import { Pacer } from '../../pacer';
import { Registry } from '../../recognizers/registry';
import { compact, own, put, type Schema } from '../../schema/schema';
import { Secrets } from '../../secrets/environment';
import { appInfo } from './app-info';
import { dropReplacedParameters, mergeBase } from './base';
import { Components } from './components';
import type { Draft } from '../model/draft';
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
import { claim, operationIdOf, pascalCase } from '../model/naming';
import { admitUnknown, operationOf } from './operation';
import { pruneComponents } from './prune';
import { operationKey, type Reading } from '../read/reading';
import { guardDocument } from './secret-guard';
import { SecurityNames } from './security';
import { shareErrors } from './shared-errors';
import { convertVersion } from './versions/convert';

const ROLES: Record<string, string> = { requestBody: 'Body', responses: 'Response', parameters: 'Parameter' };

/** `options` are those of the whole mount, and `settings` those of this document with the inherited ones filled in. */
export async function publish(
  reading: Reading,
  drafts: Draft[],
  settings: DocumentOptions,
  options: Options<never>,
  diagnose: Diagnose,
): Promise<Fields> {
  const pacer = new Pacer();
  const { definitions } = reading;
  const base = (settings.base ?? {}) as Partial<Document>;
  const security = new SecurityNames(
    copy({
      ...(reading.written as Partial<Document> | undefined)?.components?.securitySchemes,
      ...base.components?.securitySchemes,
      ...settings.securitySchemes,
    } as Record<string, Fields>),
  );
  const shown = drafts.filter(({ method, path }) => settings.include?.({ method, path }) ?? true);
  const operations: Operation[] = [];
  await pacer.each(shown, (draft) => operations.push(operationOf(draft, definitions.resolve, security)));
  await shareErrors(operations, definitions, pacer);

  const components = new Components(definitions, {}, (value) => reading.exportNames.get(value));
  await pacer.each(shown, ({ method, path }, index) =>
    eachSchema(operations[index], (schema, role) =>
      components.count(schema, `${method} ${path.replaceAll('{', ' by ')} ${ROLES[role] ?? ''}`),
    ),
  );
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
    const [holder, key] = slotOf(own(document.paths, path) ?? put(document.paths, path, {}), method);
    holder[key] = mapSchemas(operations[index], (schema) => components.write(schema));
  });

  const elsewhere = new Set(
    drafts.length === shown.length ? [] : drafts.map(({ method, path }) => operationKey(method, path)),
  );
  for (const { method, path } of elsewhere.size > 0 ? shown : []) elsewhere.delete(operationKey(method, path));
  const isLeftOut = (method: string, path: string): boolean =>
    reading.leftOut.has(operationKey(method, path)) ||
    elsewhere.has(operationKey(method, path)) ||
    !(settings.include?.({ method, path }) ?? true);
  if (reading.written) mergeBase(document, reading.written, { origin: 'An @openapi comment', isLeftOut, diagnose });
  if (settings.base) mergeBase(document, settings.base, { origin: 'The "base" document', isLeftOut, diagnose });
  const { info, servers, tags } = copy(
    compact({ info: settings.info, servers: settings.servers, tags: settings.tags }),
  );
  Object.assign(
    document,
    compact({ info: { ...document.info, ...compact(info ?? {}) }, servers, security: copy(settings.security) }),
  );
  if (tags)
    document.tags = [
      ...(tags as NonNullable<Document['tags']>),
      ...(document.tags ?? []).filter(({ name }) => !tags.some((tag) => tag.name === name)),
    ];
  Object.assign(document.components!.securitySchemes!, copy(settings.securitySchemes));
  await complete(document, shown, pacer, diagnose);

  if (settings.transformers) await runTransformers(document, settings, options, reading, components, diagnose);
  await pruneComponents(document, options.documents !== undefined, pacer, diagnose);
  const guarded = await guardDocument(compact(document), new Secrets(), pacer);
  await pacer.pause();
  const converted = await convertVersion(guarded, settings.version ?? '3.1', pacer, diagnose);
  await pacer.pause();
  return converted;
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
  placed.sort(
    (a, b) => Number(!a.operation.operationId) - Number(!b.operation.operationId) || (a.label < b.label ? -1 : 1),
  );
  const taken = new Set<string>();
  await pacer.each(placed, ({ method, path, operation, label }) => {
    const given = operation.operationId;
    operation.operationId = claim(given ?? operationIdOf(method, path), taken);
    if (given !== undefined && given !== operation.operationId) {
      diagnose({
        code: 'duplicate-operation-id',
        route: label,
        message: `The operationId "${given}" is taken, so this one is "${operation.operationId}". Give each operation its own.`,
      });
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
