// The types that both entry points export.
export type { Diagnostic } from './diagnostics';
export type { DocSpec } from './contracts/doc-spec';
export type {
  DocumentResult,
  ObserveOptions,
  OpenApiDocument,
  TransformerContext,
  Transformers,
} from './options/options';
export type { Recognizer } from './contracts/recognizer';
