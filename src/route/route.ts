import type { AnyFunction } from '../closure/reflect';
import type { DocSpec } from '../contracts/doc-spec';
import type { Template } from './template';

/** One function that the framework calls while it serves a route. */
export interface Step {
  fn: AnyFunction;
  /** What the framework passes to it: `error` steps run only after a failure, the others only before. */
  role: 'middleware' | 'param' | 'handler' | 'error' | 'parsing' | 'validation' | 'serializing';
  /** Its `this`. */
  self?: object;
  /** The routers, and last the route, that it sits in, outermost first. An error step serves its last one. */
  scopes: readonly object[];
  /** Whether it was registered as part of a route: this one (`own`) or another that matches too. */
  route?: 'own' | 'other';
  /** For a `param` step, the key of its parameter. */
  key?: string;
  /** The part of the sample URL that its mounts consume. */
  base?: string;
  /** What another route's parameters hold when the sample URL is asked for. */
  params?: ReadonlyMap<string, string>;
}

/** One method on one form of a path, as an adapter found it. */
export interface Route {
  /** Upper case. */
  method: string;
  template: Template;
  /** What a served request tells of its route, for `observe`. */
  identity: unknown;
  /** The path as its registration spells it, without the prefixes of routers and plugins. */
  written?: string;
  /** A URL that reaches the route, and the text that stands in it for each parameter, by name. */
  sample: { url: string; values: ReadonlyMap<string, string> };
  /** Everything that can run for it, in order: before, in and after its own handlers. */
  chain: readonly Step[];
  /** Registered for every method, which is also how people write middleware. */
  anyMethod?: boolean;
  /** What the request and the reply inherit from, where applications and plugins put their own members. */
  prototypes: { request?: object; reply?: object };
  /** What the framework holds about the route beside its functions. */
  declared?: Declared;
  conditions?: readonly Condition[];
  /** The query parser is known to make no object of `filter[name]=a`. */
  hasFlatQuery?: boolean;
}

/** Something beside the method and the path that decides whether a request reaches a route. */
export interface Condition {
  /** The same for all routes that are behind it. It is never published. */
  key: string;
  host?: string | RegExp;
  /** What `Accept-Version` must match. */
  version?: string;
  /** The name of a constraint that has a strategy of the app's own. */
  custom?: string;
}

export interface Declared {
  /** The schemas that the framework checks the request against, by part. */
  request?: Partial<Record<'path' | 'query' | 'header' | 'body', unknown>>;
  /** Whether a request that fails them still reaches the handler. */
  lenient?: boolean;
  /** The rest of the route's schema, in the form of a `doc()` spec. */
  schema?: DocSpec;
  /** The route's own settings, which hooks may branch on. */
  config?: object;
  /** Written for routelens, so it ranks with `doc()`. */
  spec?: DocSpec;
  /** The schemas that `$ref`s in them may name, by `$id`. */
  shared?: Record<string, unknown>;
  /** The media types that the framework parses for the route. */
  mediaTypes?: string[];
  /** Its parser of URL-encoded forms makes an object of `user[name]=a`. */
  nestsForms?: boolean;
  /** Those that the route says it takes. */
  consumes?: string[];
}

/** The methods under which a route for every method is documented. */
export const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
