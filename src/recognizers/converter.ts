// Converts any recognised schema, once for each side, and turns those that may recur into references.
import { entriesOf, findDescriptor, isList, isPlainObject, isReadable, read } from '../closure/reflect';
import type { Converted, Inspection, Recognizer, SchemaContext } from '../contracts/recognizer';
import { type Diagnose, messageOf } from '../diagnostics';
import { memo } from '../memo';
import type { Definition, Definitions, Side } from '../schema/definitions';
import { eachSubschema, objectOf, type Schema } from '../schema/schema';
import { convertJsonSchema, hasSchemaKeywords, isJsonSchema } from './json-schema';
import { unknownVersionOf } from './validators/versions';

const OPEN: Converted = { schema: {}, optional: true };
/** A lazy schema that makes a new one each time it is asked never comes back to itself. */
const MAX_DEPTH = 60;
const MAX_NODES = 50_000;
/** A larger schema is referred to, or one that reuses its parts could double with each level when it is written out. */
const MAX_INLINE_NODES = 200;
const GENERIC_NAME =
  /^(?:.{1,2}|(?:valid(?:ation)?|request|input|the|my)?(?:schemas?|validators?|validate|rules?|shape|dto|type|body|query|params|headers|object|default))$/i;

const TOO_LARGE =
  `A schema nests deeper than ${MAX_DEPTH} levels or has more than ${MAX_NODES} parts, and the rest is left open. ` +
  'Build a recursive schema once and refer to it.';
const unreadable = (recognizer: Recognizer, error: unknown): string =>
  `The ${recognizer.name} recognizer could not convert a schema (${messageOf(error).slice(0, 120)}), ` +
  'which is left open. Describe it with doc().';
const notUnderstood = (version: string): string =>
  `${version} is not understood, and its schema is left open. Use a version that is, or describe it with doc().`;

interface Entry {
  /** Undefined while it is being converted. */
  converted?: Converted;
  definition?: Definition;
  reference?: Converted;
}

export class Converter {
  private readonly entries = {
    input: new WeakMap<object, Entry | undefined>(),
    output: new WeakMap<object, Entry | undefined>(),
  };
  private readonly sizes = new WeakMap<Schema, number>();
  private depth = 0;
  private nodes = 0;

  constructor(
    private readonly recognizers: readonly Recognizer[],
    readonly definitions: Definitions,
    private readonly inspection: Inspection,
    private readonly diagnose: Diagnose,
  ) {}

  /** `shared` holds the JSON Schemas that a `$ref` may name. */
  convert(value: unknown, side: Side, shared?: Record<string, unknown>): Converted | undefined {
    if (!isReadable(value)) return undefined;
    if (isJsonSchema(value)) {
      return convertJsonSchema(value, { converter: this, side, shared, diagnose: this.diagnose });
    }
    return this.once(value, side, () => this.askRecognizers(value, side));
  }

  /** Like `convert`, but also takes a plain map from names to schemas, as `{ id: z.string() }`. */
  convertFields(value: unknown, side: Side, shared?: Record<string, unknown>): Schema | undefined {
    const mayBeMap = isPlainObject(value) && !hasSchemaKeywords(value) && !findDescriptor(value, '~standard');
    const entries = mayBeMap ? entriesOf(value) : [];
    const isMap = entries.length > 0 && entries.every(([, inner]) => isReadable(inner) && !isList(inner));
    if (!isMap) return this.convert(value, side, shared)?.schema;
    return objectOf(
      entries.map(([name, inner]) => {
        const { schema, optional } = this.convert(inner, side, shared) ?? OPEN;
        return [name, schema, isJsonSchema(inner) ? read(inner, 'required') === true : !optional];
      }),
    );
  }

  /** Converts `origin` with `make` the first time, and gives a reference if it is met again while that runs. */
  once(origin: object, side: Side, make: () => Converted | undefined): Converted | undefined {
    const entries = this.entries[side];
    if (entries.has(origin)) {
      const known = entries.get(origin);
      return known && (known.converted ?? this.refer(known, origin, side));
    }
    if (this.depth === 0) this.nodes = 0;
    if (this.depth >= MAX_DEPTH || ++this.nodes > MAX_NODES) {
      this.diagnose({ code: 'limit', message: TOO_LARGE });
      return OPEN;
    }
    const entry = memo(entries, origin, (): Entry => ({}))!;
    this.depth++;
    let made: Converted | undefined;
    try {
      made = make();
    } finally {
      this.depth--;
    }
    if (!made) {
      entries.set(origin, undefined);
      return undefined;
    }
    const isInline = !entry.reference && this.staysInline(made);
    entry.converted = isInline ? made : this.define(entry, origin, side, made);
    return entry.converted;
  }

  /** Offers the name of the variable that holds a schema. */
  suggestName(value: object, name: string | undefined): void {
    if (name === undefined || GENERIC_NAME.test(name)) return;
    for (const entries of Object.values(this.entries)) {
      const definition = this.definitions.get(entries.get(value)?.converted?.schema.$ref);
      if (definition) definition.hint ??= name.replace(/_?schema$/i, '');
    }
  }

  private askRecognizers(value: object, side: Side): Converted | undefined {
    const context: SchemaContext = { ...this.inspection, side, inner: (inner) => this.convert(inner, side) ?? OPEN };
    for (const recognizer of this.recognizers) {
      try {
        const converted = recognizer.schema?.(value, context);
        if (converted) return converted;
      } catch (error) {
        this.diagnose({ code: 'unreadable-schema', message: unreadable(recognizer, error) });
        return OPEN;
      }
    }
    const version = unknownVersionOf(value);
    if (version === undefined) return undefined;
    this.diagnose({ code: 'unreadable-schema', message: notUnderstood(version) });
    return OPEN;
  }

  private staysInline({ schema, id }: Converted): boolean {
    // A union stays where it is used, since client generators look for the discriminator there.
    const isUnion = schema.oneOf !== undefined || (schema.anyOf !== undefined && schema.type !== 'string');
    const mayBeComponent = !isUnion && Boolean(id || schema.properties);
    return !mayBeComponent && this.sizeOf(schema) <= MAX_INLINE_NODES;
  }

  private sizeOf(schema: Schema): number {
    return memo(this.sizes, schema, () => {
      let size = 1;
      eachSubschema(schema, (inner) => {
        size += this.sizeOf(inner);
      });
      return size;
    });
  }

  private define(entry: Entry, origin: object, side: Side, made: Converted): Converted {
    const { schema } = this.refer(entry, origin, side);
    Object.assign(entry.definition!, {
      schema: made.schema.$ref === schema.$ref ? {} : made.schema,
      id: made.id,
      hint: made.schema.title,
    });
    return { schema, optional: made.optional };
  }

  private refer(entry: Entry, origin: object, side: Side): Converted {
    entry.definition ??= { schema: {}, origin, side };
    entry.reference ??= { schema: this.definitions.add(entry.definition) };
    return entry.reference;
  }
}
