import { checkKeys, FLAG, FUNCTION, isObject, listOf, OBJECT, type Rule, TEXT } from './check';
import type { DocumentOptions, ObserveOptions, Options } from './options';

export const VERSIONS = ['2.0', '3.0', '3.1', '3.2'];

const FUNCTIONS = listOf('functions', FUNCTION[1]);
const TRANSFORMER_RULES = { schema: FUNCTIONS, operation: FUNCTIONS, document: FUNCTIONS };
const PLAIN_PATH = /^\/[\w\-.~@/]*$/;
const DOCUMENT_NAME = /^\w[\w.-]*$/;

const reservedUiOption = (key: string): string =>
  `routelens: ui.${key} cannot be set, since the page shows only this app's documents. ` +
  'Use the "document" or "documents" option.';

const hasText =
  (key: string) =>
  (value: unknown): boolean =>
    isObject(value) && typeof value[key] === 'string';

function areNamedDocuments(value: unknown): boolean {
  const names = isObject(value) ? Object.keys(value) : [];
  return names.length > 0 && names.every((name) => DOCUMENT_NAME.test(name));
}

const DOCUMENT_RULES: Record<keyof DocumentOptions, Rule> = {
  info: OBJECT,
  servers: listOf('objects with a url', hasText('url')),
  tags: listOf('objects with a name', hasText('name')),
  security: listOf('objects, such as [{ bearerAuth: [] }]', isObject),
  securitySchemes: [
    'an object of schemes, each with a type',
    (value) => isObject(value) && Object.values(value).every(hasText('type')),
  ],
  version: [
    "'2.0', '3.0', '3.1' or '3.2' (your API's own version goes in info.version)",
    (value) => VERSIONS.includes(value as string),
  ],
  include: FUNCTION,
  base: [
    'an OpenAPI 3 document, parsed (convert a Swagger 2.0 one first)',
    (value) => isObject(value) && value.swagger === undefined,
  ],
  transformers: OBJECT,
};

const RULES: Record<keyof Options<unknown>, Rule> = {
  ...DOCUMENT_RULES,
  path: [
    'a plain path that starts with a slash, such as "/docs"',
    (value) => typeof value === 'string' && PLAIN_PATH.test(value),
  ],
  access: ['true, false or a function', (value) => FLAG[1](value) || FUNCTION[1](value)],
  documents: [
    'an object with at least one document, whose names have only letters, digits, ".", "_" and "-"',
    areNamedDocuments,
  ],
  beforeServe: FUNCTION,
  document: [
    'a parsed OpenAPI document, with an "openapi" or "swagger" field',
    (value) => isObject(value) && typeof (value.openapi ?? value.swagger) === 'string',
  ],
  ui: ['false or an object', (value) => FLAG[1](value) || isObject(value)],
  recognizers: listOf('objects with a name', hasText('name')),
  observe: [
    'true, false or an object, such as { file: "openapi.observed.json" }',
    (value) => FLAG[1](value) || isObject(value),
  ],
  database: FLAG,
  onDiagnostic: FUNCTION,
};

const OBSERVE_RULES: Record<keyof ObserveOptions, Rule> = {
  file: ["a file's path", (value) => typeof value === 'string' && value.trim() !== ''],
  learn: FLAG,
};

const ALIASES = {
  routePrefix: 'path',
  prefix: 'path',
  url: 'path',
  title: 'info.title',
  description: 'info.description',
  openapi: 'base',
  swagger: 'base',
  definition: 'base',
  spec: 'document',
  enabled: 'access',
  auth: 'access',
  exclude: 'include',
  filter: 'include',
  uiConfig: 'ui',
  swaggerOptions: 'ui',
  transform: 'transformers',
  components: 'base.components',
};

/** The page decides these, so that it shows this app's document and no other. */
const RESERVED_UI_OPTIONS = ['url', 'urls', 'spec', 'configUrl', 'queryConfigEnabled', 'dom_id', 'domNode'];

export function checkOptions<Request>(options: Options<Request> = {}): Options<Request> {
  checkKeys('the options', options, RULES, ALIASES);
  for (const [name, each] of Object.entries(options.documents ?? {})) {
    checkKeys(`documents.${name}`, each, DOCUMENT_RULES, ALIASES);
  }
  for (const { transformers } of [options, ...Object.values(options.documents ?? {})]) {
    if (transformers) checkKeys('transformers', transformers, TRANSFORMER_RULES);
  }
  if (isObject(options.observe)) checkKeys('observe', options.observe, OBSERVE_RULES, { path: 'file' });
  if (isObject(options.ui)) {
    const { title, css, oauth } = options.ui;
    checkKeys('ui', { title, css, oauth }, { title: TEXT, css: TEXT, oauth: OBJECT });
    const reserved = Object.keys(options.ui).find((key) => RESERVED_UI_OPTIONS.includes(key));
    if (reserved) throw new TypeError(reservedUiOption(reserved));
  }
  return options;
}
