import type { FormParsing, SecurityScheme, Upload } from './facts';
import type { DocSpec } from './doc-spec';
import type { Schema } from '../schema/schema';

/**
 * Teaches routelens a library. Each member may decline by returning undefined, and none may call the
 * application's code. The first recognizer that does not decline wins, and yours are asked before the built-in ones.
 */
export interface Recognizer {
  name: string;
  /** Says what a function does, in place of reading it. Asked once for each function, middleware included. */
  function?(fn: object, context: FunctionContext): CallModel | undefined;
  /**
   * The same for a method of a live object, such as a schema or a database model.
   * Reading `~standard` or `cradle` is asked as `get ~standard` or `get cradle`.
   * Tagging a template is asked as the function's `@@tag`.
   */
  method?(receiver: object, name: string, context: Inspection): CallModel | undefined;
  /** Says what reading a property of a Proxy gives. No trap runs, and what no recognizer claims stays unread. */
  proxy?(parts: { target: unknown; handler: unknown }, name: string, context: Inspection): CallModel | undefined;
  /** Converts one of the library's schemas. */
  schema?(value: object, context: SchemaContext): Converted | undefined;
}

/** Looks into functions without calling them. */
export interface Inspection {
  /** The values of the enclosing variables that a function mentions. Their order and shape survive minifying. */
  captured(fn: unknown): unknown[];
  /** One enclosing variable by name, for a value that has no shape to tell it by. */
  variable(fn: unknown, name: string): unknown;
  /** The parts of a bound function. */
  bound(fn: unknown): { target: unknown; self: unknown; args: unknown[] } | undefined;
  /** The npm package that a function is from; empty for the app's own code and in a bundle. */
  packageOf(fn: unknown): string;
  /** Converts a schema of any recognised library; undefined if the value is not one. */
  convert(value: unknown, side: 'input' | 'output', sharedById?: Record<string, unknown>): Converted | undefined;
  /** What a converted schema says, where it is only a reference. */
  resolve(schema: Schema): Schema;
}

export interface FunctionContext extends Inspection {
  /** The function's text. Test it first: looking into a closure is far slower. */
  source: string;
  /** The variable or property that the function was reached by, or else its own name. */
  name: string;
}

export interface SchemaContext extends Inspection {
  /** `input` is what a client may send; `output` is what parsing gives. */
  side: 'input' | 'output';
  /** Converts a schema inside this one, on the same side. What is not recognised is open. */
  inner(value: unknown): Converted;
}

export interface Converted {
  /** JSON Schema 2020-12. */
  schema: Schema;
  /** Whether it may be left out of the object that has it. */
  optional?: boolean;
  /** Makes it a component of this name. */
  id?: string;
  /** For `validate`: it describes a database's columns, and only fills what validators leave open in a body. */
  isStorage?: boolean;
}

declare const abstract: unique symbol;

/** A value in the code that is being read. It stands for all that the value can be. */
export interface Abstract {
  readonly [abstract]: true;
}

export type Term = Abstract | string | number | boolean | null | undefined;

/** Describes one call, and returns its result. */
export type CallModel = (call: Call) => Term | void;

/** One call in the code that is being read, and what a model can say about it. */
export interface Call {
  readonly self: Term;
  readonly args: Term[];
  readonly request: Term;
  /**
   * The route's method in upper case, a URL that reaches it, and whether this call is in another route that matches
   * that URL too.
   */
  readonly route: { method: string; url: string; inAnother: boolean };
  /** Return this to have the function read after all. */
  readonly decline: Term;

  /** The plain value, as far as it is known. Functions written in a handler become ones that do nothing. */
  data(term: Term): unknown;
  isFunction(term: Term): boolean;
  get(term: Term, ...path: string[]): Term;
  /** What the code has put into an object or a list that it made, on any path. A list's items have the empty name. */
  entries(term: Term): [name: string, value: Term][];
  /**
   * A name that starts with `@@` is a note, which only `data` and `get` see. `@@json` is a value whose schema names the
   * object, or stands for its `toJSON`. `@@keys` is a live list of the keys that it takes from spread objects.
   */
  set(term: Term, name: string, value: Term): void;
  /** Reads a call of a function. */
  invoke(fn: Term, ...args: Term[]): Term;
  method(receiver: Term, name: string, ...args: Term[]): Term;
  /** Reads `new type(...args)` as if start-up had made the instance, and requests may have changed it since. */
  instantiate(type: Term, ...args: Term[]): Term;
  /** The properties that the code has assigned on a value of `any`. */
  assigned(term: Term): string[];
  /** The schema of a value's JSON. It has `additionalProperties` if unread code may have changed the value. */
  schemaOf(term: Term): Schema;
  /** Makes a schema a named component, and returns the reference to it. */
  component(name: string, schema: Schema): Schema;
  /** The same for a schema that is written in place unless the document has it more than once. */
  recurring(name: string, schema: Schema): Schema;

  /** A live value of the running program. */
  live(value: unknown): Term;
  object(props: Record<string, Term>): Term;
  array(items: Term[]): Term;
  /** A list of any length whose items are all like this one. What a loop does to it shows in the list. */
  rows(item: Term): Term;
  /**
   * Any value of this schema. `members` gives its methods, `awaited` what it resolves to, and `element` what a loop
   * over it gets. `members` is also asked for `@@assign` by `Object.assign`, for `@@super` by `super`, for
   * `@@piped` when the request is piped into it, and for `@@stored`, an object whose changed properties show in its JSON.
   */
  any(
    schema?: Schema,
    more?: {
      members?: (name: string) => Term;
      awaited?: () => Term;
      element?: () => Term;
      truthy?: boolean;
      optional?: boolean;
    },
  ): Term;
  fn(model: CallModel): Term;
  /** An error of the named classes. An `incidental` one is documented only if the app's own code answers it. */
  error(classes: string[], message: Term, props?: Record<string, Term>, incidental?: boolean): Term;

  /** Follows both sides of a test. */
  when(test: Term, then: () => Term | void, otherwise: () => Term | void): Term;
  /** Follows both ends of a search. If what is searched `by` holds a credential, a find means that one was sent. */
  search(by: Term[], found: () => Term | void, missing: () => Term | void): Term;
  /** Goes on only where a test holds. */
  assume(test: Term): void;
  /** Follows each of several possibilities. */
  either(...paths: (() => Term | void)[]): Term;
  /** Follows each of the values that a term can be. */
  each(term: Term, visit: (option: Term) => Term | void): Term;
  throw(error: Term): Term;
  /** Follows `body` to `returned` and to `threw`. */
  catch(body: () => Term, returned: (value: Term) => Term | void, threw: (error: Term) => Term | void): Term;
  /** The promise of what `body` returns or throws. */
  promise(body: () => Term | void): Term;
  await(term: Term): Term;
  /** Calls the last argument, as middleware calls `next`. */
  next(error?: Term): Term;

  /** A part of the request, or a field of one. */
  input(part: 'query' | 'path' | 'header' | 'cookie' | 'body' | 'files' | 'session', name?: string): Term;
  /** Applies a schema to the inputs that a value is made of, and follows both verdicts. */
  validate(term: Term, schema: Converted, valid: () => Term | void, invalid: () => Term | void): Term;
  /** Marks a value as the credential of a scheme, and follows acceptance and refusal. */
  authenticate(
    credential: Term,
    scheme: SecurityScheme | undefined,
    accepted: () => Term | void,
    refused: () => Term | void,
  ): Term;
  /** Whether every request on the current path has presented some credential. */
  hasCredential(): boolean;
  /** Notes a body parser. With `raw`, the handler gets the body whole. */
  parses(mediaTypes: string[], raw?: 'binary' | 'text'): void;
  /** Notes a parser of multipart or URL-encoded forms. */
  parsesForm(mediaTypes: string[], parsing: FormParsing): void;
  /** Declares a file field and returns its value. With no name, the fields are those that the code reads. */
  upload(name: string | undefined, upload: Upload): Term;
  /** A string about which to learn what the code accepts; see `learned`. */
  probe(): Term;
  /** What a probe must be on the current path: one of `values`, or matched by one of `patterns`. */
  learned(probe: Term): { values?: string[]; patterns?: RegExp[] };
  /**
   * The names that the code looks for among a part's fields. `visit` gets a name that may be any of them, on a path
   * that is then dropped. An object that the code fills by that name becomes a copy of the part.
   */
  namesSought(part: 'body' | 'files', visit: (name: Term) => void): string[];
  /** Sends an answer. */
  respond(status: number, body?: Term, headers?: string[]): Term;
  /** Documents the route as `doc()` would. */
  document(spec: DocSpec): void;
}
