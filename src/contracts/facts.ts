// What the interpreter hands to the document: plain data about one route.
import type { AnyFunction } from '../closure/reflect';
import type { DocSpec } from './doc-spec';
import type { Schema } from '../schema/schema';

/** A place in a function's text. Finding its file and line is slow, so that waits for the report. */
export interface Source {
  fn?: AnyFunction;
  offset?: number;
  /** How the fact was learned, when not from the handler's code. */
  by?: 'route' | 'schema' | 'doc' | 'comment' | 'observed';
}

export type SecurityScheme =
  | { type: 'http'; scheme: 'bearer' | 'basic'; bearerFormat?: string }
  | { type: 'apiKey'; in: 'header' | 'query' | 'cookie'; name: string; description?: string };

export interface Upload {
  /** The most files in the field; undefined for any number. */
  maxCount?: number;
  maxBytes?: number;
  types?: string[];
  /** The handler gets a list that is there even when it is empty. */
  alwaysListed?: boolean;
  /** The server takes the files under any field name; this one stands in unless the code names others. */
  anyName?: boolean;
  /** The parser puts the files into the body, beside the text fields. */
  inBody?: boolean;
}

/** How a parser of forms treats what it is sent. */
export interface FormParsing {
  /** It makes an object of `user[name]=a`. */
  nests?: boolean;
  /** It reads the request itself, and fails on a body of another type. */
  isExclusive?: boolean;
}

export interface ParameterFact {
  in: 'query' | 'path' | 'header' | 'cookie';
  name: string;
  required: boolean;
  schema: Schema;
  /** Further members of the Parameter Object, such as `style`. */
  extra?: Record<string, unknown>;
  source: Source;
}

export interface FileFact {
  name: string;
  required: boolean;
  maxCount?: number;
  maxBytes?: number;
  types?: string[];
  anyName?: boolean;
  description?: string;
  source: Source;
}

export interface BodyFact {
  /** Those that carry `schema`. */
  mediaTypes: string[];
  /** Those of them whose parser makes an object of `user[name]=a`. */
  nesting?: string[];
  /** Those that are taken as bytes or text. */
  raw: Map<string, Schema>;
  schema: Schema;
  required: boolean;
  files: FileFact[];
  /** Where each of the schema's fields was found. */
  fields?: [name: string, source: Source][];
  source: Source;
}

export interface ResponseFact {
  description?: string;
  content: Map<string, Schema>;
  headers: Map<string, Record<string, unknown>>;
  /** For an error: the one call in the code that sends it, and the one class that it answers. */
  sender?: string;
  errorClass?: string;
  /** Whether traffic filled in part of its body. */
  observed?: boolean;
  /** Further members of each Media Type Object, such as examples. */
  media?: Record<string, Record<string, unknown>>;
  /** Further members of the Response Object. */
  extra?: Record<string, unknown>;
  source: Source;
}

/** Something that could not be read. */
export interface Gap {
  code: string;
  message: string;
  source: Source;
  /** Worth a diagnostic, and not only a line in the report. */
  serious?: boolean;
  /** The side of the exchange that it leaves unknown, where describing that side settles it. */
  side?: 'request' | 'answer';
}

export interface Facts {
  parameters: ParameterFact[];
  body?: BodyFact;
  /** By status, or `default`. */
  responses: Map<string, ResponseFact>;
  /** Alternatives, each a list of schemes that are all needed; an empty list lets anonymous requests in. */
  security: SecurityScheme[][];
  securitySource?: Source;
  /** What `doc()` says along the chain, in order. */
  specs: { spec: DocSpec; source: Source }[];
  /** The route's last function, then each function that it only wraps. */
  handlers: AnyFunction[];
  /** What the route's own functions do with a request that they accept. */
  conduct: 'answers' | 'passes' | 'refuses' | 'unknown';
  /** Whether its answers are few and were all read, so that a lack of success is to be believed. */
  isPlain: boolean;
  /** Whether another route's handler gives the answer. */
  answeredByOther: boolean;
  /** Body fields that the code writes before it reads them. */
  setByServer: string[];
  gaps: Gap[];
}
