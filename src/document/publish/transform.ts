// The user's transformers: schemas first, then operations, then the document.
import { messageOf } from '../../diagnostics';
import type { TransformerContext, Transformers } from '../../options/options';
import { eachSubschema, put, type Schema } from '../../schema/schema';
import { type Document, eachSchema, operationsOf, routeLabel } from '../model/openapi';

type AnyTransformer = (value: never, context: never) => unknown;

/** A schema transformer that makes a new schema for each that it sees would never end. */
const MAX_GENERATIONS = 8;
const COMPONENT_NAME = /^[\w.-]+$/;

const badComponentName = (name: string): string =>
  `"${name}" cannot name a component. Use letters, digits, ".", "_" and "-".`;

function transformerLabel(kind: string, { name }: AnyTransformer, index: number): string {
  const quotedName = name && `"${name}" `;
  return `The ${kind} transformer ${quotedName}at index ${index}`;
}

export async function transform(
  document: Document,
  transformers: Transformers,
  create: (source: object) => Schema,
): Promise<void> {
  await new Transformation(document, transformers, create).run();
}

class Transformation {
  private readonly seen = new WeakSet<object>();
  private readonly created = new WeakMap<object, Schema>();
  private readonly createdFromText = new Map<string, Schema>();
  private readonly pending: Promise<unknown>[] = [];

  constructor(
    private readonly document: Document,
    private readonly transformers: Transformers,
    private readonly create: (source: object) => Schema,
  ) {}

  async run(): Promise<void> {
    const { document, transformers } = this;
    const operations = operationsOf(document);
    if (transformers.schema?.length) {
      const parts = [
        ['the components', { components: document.components }],
        ...operations.map((placed) => [routeLabel(placed), placed.operation] as const),
      ] as const;
      for (const [where, part] of parts) {
        for (const schema of schemasIn(part)) await this.finish(this.schemaJob(schema, where, 0));
      }
    }
    for (const { method, path, operation } of operations) {
      const where = routeLabel({ method, path });
      const context = { ...this.context(where, 0), route: { method, path } };
      await this.finish(this.apply('operation', operation, context, where));
    }
    await this.finish(this.apply('document', document, this.context('the document', 0), 'the document'));
  }

  /** Runs a job, and then whatever `getOrCreateSchema` left running. */
  private async finish(job: Job): Promise<void> {
    await drive(job);
    while (this.pending.length > 0) await Promise.all(this.pending.splice(0));
  }

  private *schemaJob(schema: Schema, where: string, generation: number): Job {
    if (this.seen.has(schema) || generation > MAX_GENERATIONS) return;
    this.seen.add(schema);
    const inner: Schema[] = [];
    eachSubschema(schema, (each) => inner.push(each));
    if (!schema.$ref) yield* this.apply('schema', schema, this.context(where, generation + 1), where);
    for (const each of inner) yield* this.schemaJob(each, where, generation);
  }

  private *apply(kind: keyof Transformers, value: object, context: object, where: string): Job {
    const transformers = (this.transformers[kind] ?? []) as AnyTransformer[];
    for (const [index, transformer] of transformers.entries()) {
      try {
        const result = transformer(value as never, context as never);
        if (typeof (result as Promise<unknown> | undefined)?.then === 'function') yield result as Promise<unknown>;
      } catch (cause) {
        const label = transformerLabel(kind, transformer, index);
        throw new Error(`${label} failed on ${where}: ${messageOf(cause)}`, { cause });
      }
    }
  }

  private context(where: string, generation: number): TransformerContext {
    const { schemas } = this.document.components! as { schemas: Record<string, Schema> };
    const getOrCreate = (source: object): Schema => this.getOrCreate(source, schemas, where, generation);
    return {
      document: this.document as unknown as TransformerContext['document'],
      getOrCreateSchema: getOrCreate as TransformerContext['getOrCreateSchema'],
      addComponent(name, source) {
        if (!COMPONENT_NAME.test(name)) throw new Error(badComponentName(name));
        const reference = { $ref: `#/components/schemas/${name}` };
        const schema = getOrCreate(source);
        if (schema.$ref !== reference.$ref) put(schemas, name, schema);
        return reference;
      },
    };
  }

  private getOrCreate(source: object, schemas: Record<string, Schema>, where: string, generation: number): Schema {
    if (this.seen.has(source)) return source as Schema;
    const isInSchemaTransformer = generation > 0;
    const text = isInSchemaTransformer ? plainText(source) : undefined;
    const known = this.created.get(source) ?? (text === undefined ? undefined : this.createdFromText.get(text));
    // A schema transformer must not wait for work that may be waiting for it.
    if (known) return isInSchemaTransformer && typeof known.then === 'function' ? { ...known } : known;
    const before = new Set(Object.keys(schemas));
    const schema = this.create(source);
    this.created.set(source, schema);
    if (text !== undefined) this.createdFromText.set(text, schema);
    const added = Object.keys(schemas)
      .filter((name) => !before.has(name))
      .map((name) => schemas[name]!);
    const running = [schema, ...added].flatMap((each) => drive(this.schemaJob(each, where, generation)) ?? []);
    if (running.length === 0) return schema;
    const done = this.track(Promise.all(running));
    // `then` is also a keyword of JSON Schema.
    return isInSchemaTransformer || 'then' in schema ? schema : awaitable(schema, done);
  }

  private track(work: Promise<unknown>): Promise<unknown> {
    work.catch(() => undefined); // it is awaited in `finish`, which may be later
    this.pending.push(work);
    return work;
  }
}

/** The schema is usable at once, since transformers edit in place; awaiting it also waits for the async ones. */
function awaitable(schema: Schema, done: Promise<unknown>): Schema {
  const restore = (): boolean => delete schema.then;
  void done.then(restore, restore);
  const then = (resolve: (value: Schema) => void, reject: (error: unknown) => void): void => {
    restore();
    done.then(() => resolve(schema), reject);
  };
  return Object.defineProperty(schema, 'then', { value: then, configurable: true });
}

/** Work that yields each promise that it must wait for, so that it finishes at once if there is none. */
type Job = Generator<Promise<unknown>, void, void>;

function drive(job: Job, step = job.next()): Promise<void> | undefined {
  if (step.done) return undefined;
  return Promise.resolve(step.value).then(
    () => drive(job),
    (error: unknown) => drive(job, job.throw(error)),
  );
}

function schemasIn(part: object): Schema[] {
  const found: Schema[] = [];
  eachSchema(part, (schema) => found.push(schema));
  return found;
}

/** A schema written inside a schema transformer is a new object each time, so it is known by its text. */
function plainText(source: object): string | undefined {
  try {
    return JSON.stringify(source);
  } catch {
    return undefined;
  }
}
