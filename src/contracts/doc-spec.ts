import type { oas31 } from 'openapi3-ts';

/** JSON Schema, or a schema of any recognised library, such as Zod or Joi. */
export type SchemaSource = oas31.SchemaObject | oas31.ReferenceObject | object;

export interface FileSpec {
  required?: boolean;
  /** The media types that the field accepts. */
  types?: string[];
  /** The most files in the field. @default 1 */
  maxCount?: number;
  description?: string;
}

export interface ResponseSpec extends Partial<Omit<oas31.ResponseObject, 'headers' | 'content'>> {
  /** The body's schema, for JSON unless the handler is seen to send another type. */
  body?: SchemaSource;
  /** An object schema, or a map from names to schemas or Header Objects. */
  headers?: SchemaSource;
  content?: Record<string, Omit<oas31.MediaTypeObject, 'schema'> & { schema?: SchemaSource }>;
}

/** OpenAPI's operation fields, `hide`, and short forms. What it does not mention stays as it was found. */
export interface DocSpec extends Omit<oas31.OperationObject, 'parameters' | 'requestBody' | 'responses'> {
  /** Leaves the route out of every document. */
  hide?: boolean;
  /** Each of these four is an object schema, or a map from names to schemas. */
  params?: SchemaSource;
  query?: SchemaSource;
  headers?: SchemaSource;
  cookies?: SchemaSource;
  body?: SchemaSource;
  files?: Record<string, FileSpec>;
  parameters?: (
    | (Omit<oas31.ParameterObject, 'schema' | 'content'> & { schema?: SchemaSource; content?: ResponseSpec['content'] })
    | oas31.ReferenceObject
  )[];
  requestBody?:
    (Omit<oas31.RequestBodyObject, 'content'> & { content?: ResponseSpec['content'] }) | oas31.ReferenceObject;
  /** By status, range or `default`. `null` removes a response that was inferred. */
  responses?: Record<string, ResponseSpec | oas31.ReferenceObject | null>;
}
