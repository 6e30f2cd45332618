import type { oas31 } from 'openapi3-ts';
import type { SchemaSource } from '../contracts/doc-spec';
import type { Recognizer } from '../contracts/recognizer';
import type { Diagnostic } from '../diagnostics';

export type OpenApiDocument = oas31.OpenAPIObject;
export type OpenApiVersion = '2.0' | '3.0' | '3.1' | '3.2';

export interface RouteName {
  /** Upper case. */
  method: string;
  /** As in the document, such as `/users/{id}`. */
  path: string;
}

export interface TransformerContext {
  /** The document being made, in OpenAPI 3.1 whatever `version` is. */
  document: OpenApiDocument;
  /**
   * Converts a schema and applies the schema transformers to it. Await it if they are async and you read the result.
   */
  getOrCreateSchema(source: SchemaSource): oas31.SchemaObject;
  /** Adds a schema to `components.schemas`, and returns the reference to it. */
  addComponent(name: string, schema: SchemaSource): oas31.ReferenceObject;
}

/** Edits a value in place. */
export type Transformer<Value, Context = TransformerContext> = (value: Value, context: Context) => void | Promise<void>;

/** They run in this order. */
export interface Transformers {
  schema?: Transformer<oas31.SchemaObject>[];
  operation?: Transformer<
    oas31.OperationObject & { responses: oas31.ResponsesObject },
    TransformerContext & { route: RouteName }
  >[];
  document?: Transformer<OpenApiDocument>[];
}

/** What each document may have of its own. */
export interface DocumentOptions {
  /** @default the name, version and description in the app's package.json */
  info?: Partial<oas31.InfoObject>;
  servers?: oas31.ServerObject[];
  tags?: oas31.TagObject[];
  security?: oas31.SecurityRequirementObject[];
  /** A declared scheme replaces the inferred one that it matches. */
  securitySchemes?: Record<string, oas31.SecuritySchemeObject>;
  /** @default '3.1' */
  version?: OpenApiVersion;
  include?: (route: RouteName) => boolean;
  /** An OpenAPI 3 document to merge over what is found. */
  base?: Partial<OpenApiDocument> | object;
  transformers?: Transformers;
}

export interface UiOptions {
  /** The page's title. @default the document's */
  title?: string;
  /** A style sheet's text. */
  css?: string;
  /** The client for OAuth2, as Swagger UI's `initOAuth` takes it. Whoever may open the docs can read it. */
  oauth?: Record<string, unknown>;
  /** Any of Swagger UI's own options. A function is sent as its text and runs in the browser. */
  [option: string]: unknown;
}

export interface ObserveOptions {
  /** Where the shapes are kept, relative to the working directory. Any number of processes may add to it. */
  file?: string;
  /** With false the file is only read, and no request is looked at. @default true */
  learn?: boolean;
}

export interface Options<Request> extends DocumentOptions {
  /** Where the docs are served. @default '/docs' */
  path?: string;
  /** A refused request goes on to the app as if there were no docs. @default on, unless NODE_ENV is production */
  access?: boolean | ((request: Request) => boolean | Promise<boolean>);
  /** Several documents by name. Each takes what it does not set from the options around it. */
  documents?: Record<string, DocumentOptions>;
  /** Edits a copy of the document for one request. */
  beforeServe?: (document: OpenApiDocument, request: Request) => void | Promise<void>;
  /** A prebuilt document to serve. The app is then not looked at. */
  document?: OpenApiDocument | object;
  /** @default true */
  ui?: boolean | UiOptions;
  recognizers?: Recognizer[];
  /** Learns shapes from the requests that the app serves. @default false */
  observe?: boolean | ObserveOptions;
  /** Reads the tables' definitions from the database's own catalog, through the app's client. @default false */
  database?: boolean;
  /** @default one summary line on stderr, if there are any */
  onDiagnostic?: (diagnostic: Diagnostic) => void;
}

export interface DocumentResult {
  /** The first document, when there are several. */
  document: OpenApiDocument;
  diagnostics: Diagnostic[];
}
