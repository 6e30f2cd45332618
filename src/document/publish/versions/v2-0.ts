// Swagger 2.0, from the 3.0 form of a document.
import type { Pacer } from '../../../pacer';
import { compact, isRecord, mapValues, own, put, type Schema } from '../../../schema/schema';
import {
  type Document,
  type Fields,
  listOperations,
  type Operation,
  type Parameter,
  type Requirement,
  type Response,
  routeLabel,
} from '../../model/openapi';
import { pointerTarget } from '../base';
import type { Lose, LoseAt } from './convert';
import { bodySchema, type Context, extensionsOf, formParameters, parametersOf, simpleSchema } from './v2-0-schemas';

const FORMS = ['multipart/form-data', 'application/x-www-form-urlencoded'];
const FLOWS: Record<string, string> = {
  authorizationCode: 'accessCode',
  implicit: 'implicit',
  password: 'password',
  clientCredentials: 'application',
};
const MAX_HOPS = 10;
const SERVER_VARIABLE = /\{([^}]*)\}/g;
const SCHEME_HOST_PATH = /^(?:(https?):)?(?:\/\/([^/]+))?(\/.*)?$/;

interface Server {
  url: string;
  variables?: Record<string, { default: string }>;
}

export async function toV20(document: Document, pacer: Pacer, loseAt: LoseAt): Promise<Fields> {
  const { info, tags, externalDocs, components = {} } = document;
  const contextAt = (route?: string): Context => ({ resolve: (node) => follow(document, node), lose: loseAt(route) });
  const schemes = compact(
    mapValues(components.securitySchemes ?? {}, (scheme, name) => securityScheme(name, scheme, loseAt())),
  );
  const paths: Record<string, Fields> = {};
  await pacer.each(await listOperations(document, pacer), (placed) => {
    const context = contextAt(routeLabel(placed));
    if (placed.method === 'TRACE') return context.lose('the TRACE method, so this operation is left out');
    const shared = (document.paths[placed.path]!.parameters ?? []) as Parameter[];
    const item = own(paths, placed.path) ?? put(paths, placed.path, {});
    const parameters = [...shared, ...(placed.operation.parameters ?? [])];
    item[placed.method.toLowerCase()] = operation({ ...placed.operation, parameters }, context, schemes);
  });
  return compact({
    swagger: '2.0',
    info,
    ...location(document.servers, loseAt()),
    tags,
    security: requirements(document.security, schemes),
    paths,
    definitions: components.schemas && mapValues(components.schemas, (schema) => bodySchema(schema, contextAt())),
    securityDefinitions: Object.keys(schemes).length > 0 ? schemes : undefined,
    externalDocs,
    ...extensionsOf(document),
  });
}

/** Shared parameters, bodies and responses are written out where they are used, since most have no 2.0 form. */
function follow(document: Document, node: Fields, hops = 0): Fields {
  const target = typeof node.$ref === 'string' && hops < MAX_HOPS ? pointerTarget(document, node.$ref) : undefined;
  if (!isRecord(target)) return node;
  return follow(document, compact({ ...target, ...node, $ref: target.$ref }), hops + 1);
}

function operation(source: Operation, context: Context, schemes: Fields): Fields {
  const { tags, summary, description, externalDocs, operationId, deprecated } = source;
  const { resolve, lose } = context;
  if (source.callbacks ?? source.servers) lose("an operation's callbacks or servers, which are left out");
  const body = source.requestBody && requestBody(resolve(source.requestBody as Schema), context);
  const parameters = [
    ...(source.parameters ?? []).flatMap((parameter) =>
      parametersOf(resolve(parameter as Schema) as Parameter, context),
    ),
    ...(body?.parameters ?? []),
  ];
  const { responses, produces } = responsesOf(source, context);
  return compact({
    tags,
    summary,
    description,
    externalDocs,
    operationId,
    deprecated,
    consumes: body?.consumes,
    produces: produces.size > 0 ? [...produces] : undefined,
    parameters: parameters.length > 0 ? parameters : undefined,
    responses,
    security: requirements(source.security, schemes),
    ...extensionsOf(source),
  });
}

function responsesOf(source: Operation, context: Context): { responses: Fields; produces: Set<string> } {
  const responses: Fields = {};
  const produces = new Set<string>();
  for (const [status, each] of Object.entries(source.responses)) {
    const answer = context.resolve(each) as Response;
    const key = status.replace(/XX$/, '00');
    if (key !== status) {
      context.lose(`the status range ${status}, which is listed as ${key} unless that range has statuses of its own`);
      const hasOwnStatuses = Object.keys(source.responses).some((other) => other !== status && other[0] === status[0]);
      if (hasOwnStatuses) continue;
    }
    responses[key] = response(answer, context);
    for (const type of Object.keys(answer.content ?? {})) produces.add(type);
  }
  return { responses, produces };
}

function requestBody(
  { content = {}, required, description }: Fields,
  context: Context,
): { consumes: string[]; parameters: Fields[] } {
  const offers = Object.entries(content as NonNullable<Response['content']>);
  const [type = 'application/json', { schema = {}, encoding = {} } = {}] = offers[0] ?? [];
  const isForm = FORMS.includes(type);
  const isLikeFirst = ([other, media]: (typeof offers)[number]): boolean =>
    FORMS.includes(other) === isForm && JSON.stringify(media.schema) === JSON.stringify(offers[0]![1].schema);
  const consumes = offers.filter(isLikeFirst).map(([other]) => other);
  if (consumes.length < offers.length) {
    context.lose(`a body of several kinds, so only ${consumes.join(' and ')} is listed`);
  }
  return {
    consumes,
    parameters: isForm
      ? formParameters(schema, encoding, context)
      : [compact({ name: 'body', in: 'body', description, required, schema: bodySchema(schema, context) })],
  };
}

function response({ description, content = {}, headers, ...rest }: Response, context: Context): Fields {
  const offers = Object.entries(content);
  const [, { schema } = {}] = offers.find(([type]) => type.includes('json')) ?? offers[0] ?? [];
  const distinctSchemas = new Set(offers.map(([, media]) => JSON.stringify(media.schema)));
  if (distinctSchemas.size > 1) context.lose('a schema for each media type of a response, so only one is listed');
  const examples = offers
    .filter(([, media]) => media.example !== undefined)
    .map(([type, media]) => [type, media.example] as const);
  const header = (each: Parameter): Fields =>
    compact({ description: each.description, ...simpleSchema(each.schema ?? {}, context) });
  return compact({
    description,
    schema: schema && (schema.format === 'binary' ? { type: 'file' } : bodySchema(schema, context)),
    headers: headers && mapValues(headers, (each) => header(context.resolve(each as Schema) as Parameter)),
    examples: examples.length > 0 ? Object.fromEntries(examples) : undefined,
    ...extensionsOf(rest),
  });
}

function securityScheme(name: string, scheme: Fields, lose: Lose): Fields | undefined {
  const { type, description } = scheme;
  if (type === 'apiKey' && scheme.in !== 'cookie') return scheme;
  if (type === 'http' && String(scheme.scheme).toLowerCase() === 'basic') {
    return compact({ type: 'basic', description });
  }
  const flows = (scheme.flows ?? {}) as Record<string, Fields>;
  const flow = Object.keys(flows).find((each) => FLOWS[each]);
  if (flow) {
    if (Object.keys(flows).length > 1) lose(`several flows in the scheme "${name}", so only ${flow} is listed`);
    const settings = flows[flow]!;
    return compact({
      type,
      description,
      flow: FLOWS[flow],
      authorizationUrl: settings.authorizationUrl,
      tokenUrl: settings.tokenUrl,
      scopes: settings.scopes,
    });
  }
  if (type !== 'http' && type !== 'openIdConnect') {
    lose(`the security scheme "${name}", which is left out`);
    return undefined;
  }
  lose(`the bearer scheme "${name}", which becomes an API key in the Authorization header`);
  return {
    type: 'apiKey',
    in: 'header',
    name: 'Authorization',
    description: description ?? 'Type "Bearer", a space and the token.',
  };
}

function requirements(list: Requirement[] | undefined, schemes: Fields): Requirement[] | undefined {
  const kept = list?.filter((requirement) => Object.keys(requirement).every((name) => Object.hasOwn(schemes, name)));
  return kept?.length === 0 && list?.length !== 0 ? undefined : kept;
}

function location(servers: unknown, lose: Lose): Fields {
  const list = (Array.isArray(servers) ? servers : []) as Server[];
  if (list.length > 1) lose('several servers, so only the first is listed');
  const [first] = list;
  const url = first?.url.replace(SERVER_VARIABLE, (_, name: string) => first.variables?.[name]?.default ?? '');
  const [, scheme, host, path] = SCHEME_HOST_PATH.exec(url ?? '') ?? [];
  return { host, basePath: path, schemes: scheme && [scheme] };
}
