import type { Facts, ParameterFact, Source } from '../../contracts/facts';
import type { Route } from '../../route/route';
import { formatPath, parametersOf, type PathParameter } from '../../route/template';
import { both, type Resolve } from '../../schema/combine';
import { parameterSchema } from '../../schema/patterns';
import { compact, type Schema, typesOf } from '../../schema/schema';
import type { Fields } from './openapi';

/** All that is known of one route, before it is written as an operation. */
export interface Draft extends Pick<
  Facts,
  'parameters' | 'body' | 'responses' | 'security' | 'securitySource' | 'setByServer' | 'gaps'
> {
  method: string;
  path: string;
  /** Those of the routes that it is made of. */
  identities: unknown[];
  /** Whether it may answer with success in a way that is not known. */
  isOpen: boolean;
  /** The summary that the handler's name suggests. */
  summary?: string;
  /** Operation fields that people wrote, to be merged over the rest in order. */
  overrides: { fields: Fields; source: Source }[];
  hidden?: boolean;
  hasFlatQuery?: boolean;
  handler: Source;
  /** One for each route that it is made of. */
  audiences?: Audience[];
}

/** Which of the requests for its method and path a route gets. */
export interface Audience {
  /** The same for routes that get the same requests. */
  key: string;
  /** Only one that may be published. `*` stands for any label. */
  host?: string;
  /** There if the route asks for a version, and empty if that may not be published. */
  versions?: string[];
}

export function draftOf(route: Route, facts: Facts, resolve: Resolve): Draft {
  const inPath = parametersOf(route.template).map((parameter) => {
    const used = facts.parameters.find(
      (each) => each.in === 'path' && (each.name === parameter.name || each.name === parameter.key),
    );
    return pathParameter(parameter, used, resolve);
  });
  return {
    method: route.method,
    path: formatPath(route.template),
    parameters: [...inPath, ...facts.parameters.filter((each) => each.in !== 'path')],
    identities: [route.identity],
    hasFlatQuery: route.hasFlatQuery,
    setByServer: facts.setByServer,
    body: facts.body,
    responses: facts.responses,
    security: facts.security,
    securitySource: facts.securitySource,
    gaps: facts.gaps,
    isOpen: facts.conduct !== 'refuses' || !facts.isPlain,
    overrides: [],
    handler: { fn: facts.handlers.at(-1) },
  };
}

function pathParameter(
  { name, pattern, slashes }: PathParameter,
  used: ParameterFact | undefined,
  resolve: Resolve,
): ParameterFact {
  return {
    in: 'path',
    name,
    required: true,
    schema: pathSchema(pattern, used, resolve),
    extra: slashes ? { description: 'May hold slashes.' } : undefined,
    source: used?.source ?? { by: 'route' },
  };
}

function pathSchema(pattern: PathParameter['pattern'], used: ParameterFact | undefined, resolve: Resolve): Schema {
  const routed = parameterSchema(pattern);
  const checked = compact({ ...resolve(used?.schema ?? {}), default: undefined });
  const [type] = typesOf(checked);
  const isScalar = type !== undefined && type !== 'array' && type !== 'object';
  if (pattern === undefined && isScalar) return checked;
  // The route's pattern decides the type: `(\d{5})` stays a string even if the handler makes a number of it.
  const narrowsNumber = routed.type === 'integer' && type === 'number';
  const agrees = type === undefined || type === routed.type || narrowsNumber;
  return agrees ? both(checked, routed, resolve) : routed;
}
