// Puts the recognizers behind the interface that the interpreter asks.
import type { Closures } from '../closure/closures';
import { isFunction, nameOf, sourceOf } from '../closure/reflect';
import { type CallModel, type Converted, type Inspection, type Recognizer } from '../contracts/recognizer';
import { type Diagnose, messageOf } from '../diagnostics';
import type { Guess, Libraries } from '../infer/source/analysis';
import type { Live } from '../infer/values/values';
import { memo } from '../memo';
import { specsOf } from '../options/doc';
import { Definitions } from '../schema/definitions';
import type { Schema } from '../schema/schema';
import { SchemaValues } from '../secrets/schema-values';
import { Spelling } from '../secrets/spelling';
import { builtIn, READABLE_PACKAGES } from './built-in';
import { applyModel } from './call';
import { Converter } from './converter';
import { isJsonSchema } from './json-schema';

const recognizerFailed = (recognizer: Recognizer, error: unknown): string =>
  `The ${recognizer.name} recognizer threw (${messageOf(error).slice(0, 120)}) and was passed over. ` +
  'It should return undefined for what it does not know.';

export class Registry implements Libraries {
  readonly converter: Converter;
  readonly resolve: Libraries['resolve'];
  readonly specsOf = specsOf;
  readonly values: SchemaValues;
  readonly spelling = new Spelling();
  private readonly asked: Record<'function' | 'method' | 'proxy', Recognizer[]>;
  private readonly inspection: Inspection;
  private readonly components = new Map<string, Schema>();
  private readonly functions = new WeakMap<object, Guess | undefined>();
  private readonly methods = new WeakMap<object, Map<string, Guess | undefined>>();

  constructor(
    extra: readonly Recognizer[],
    private readonly closures: Closures,
    private readonly diagnose: Diagnose,
    definitions = new Definitions(),
    mayConnect = false,
  ) {
    const all = [...extra, ...builtIn({ closures, spelling: this.spelling, diagnose, mayConnect })];
    const having = (hook: keyof Recognizer): Recognizer[] => all.filter((recognizer) => recognizer[hook]);
    this.asked = { function: having('function'), method: having('method'), proxy: having('proxy') };
    this.resolve = definitions.resolve;
    this.values = new SchemaValues(definitions);
    this.inspection = {
      captured: (fn) => closures.captured(fn),
      variable: (fn, name) => (isFunction(fn) ? closures.lookup(closures.unbind(fn), name)?.value : undefined),
      bound: (fn) => closures.bound(fn),
      packageOf: (fn) => (isFunction(fn) ? closures.scripts.packageOf(fn) : ''),
      convert: (value, side, shared) => this.converter.convert(value, side, shared),
      resolve: this.resolve,
    };
    this.converter = new Converter(having('schema'), definitions, this.inspection, diagnose);
  }

  functionModel({ value: fn, name }: Live): Guess | undefined {
    return memo(this.functions, fn, () => {
      const context = { ...this.inspection, source: sourceOf(fn), name: name ?? nameOf(fn) };
      return this.first(this.asked.function, (recognizer) => recognizer.function!(fn, context));
    });
  }

  methodModel({ value: receiver, name: variable }: Live, name: string): Guess | undefined {
    const guesses = memo(this.methods, receiver, () => new Map<string, Guess | undefined>());
    const guess = memo(guesses, name, () =>
      this.first(this.asked.method, (recognizer) => recognizer.method!(receiver, name, this.inspection)),
    );
    if (guess) this.converter.suggestName(receiver, variable);
    return guess;
  }

  proxyModel(proxy: object, name: string): Guess | undefined {
    const guesses = memo(this.methods, proxy, () => new Map<string, Guess | undefined>());
    return memo(guesses, name, () => {
      const parts = this.closures.proxyParts(proxy);
      return parts && this.first(this.asked.proxy, (recognizer) => recognizer.proxy!(parts, name, this.inspection));
    });
  }

  isTransparent(packageName: string): boolean {
    return READABLE_PACKAGES.has(packageName);
  }

  schemaOf(value: unknown, shared?: Record<string, unknown>): Converted | undefined {
    const schema = this.converter.convertFields(value, 'input', shared);
    if (!schema) return undefined;
    // A JSON Schema without a type takes anything, a missing value too.
    const { type, anyOf, oneOf, allOf } = this.resolve(schema);
    const takesNothing = [type].flat().includes('null') || !(type ?? anyOf ?? oneOf ?? allOf);
    return {
      schema,
      optional: takesNothing || (!isJsonSchema(value) && this.converter.convert(value, 'input')?.optional),
    };
  }

  component(name: string, schema: Schema): Schema {
    return memo(this.components, `${name} ${JSON.stringify(schema)}`, () =>
      this.converter.definitions.add({ id: name, schema, origin: schema, side: 'output' }),
    );
  }

  recurring(name: string, schema: Schema): Schema {
    return memo(this.components, `${name}? ${JSON.stringify(schema)}`, () =>
      this.converter.definitions.add({ hint: name, schema, origin: schema, side: 'output' }),
    );
  }

  private first(recognizers: Recognizer[], ask: (recognizer: Recognizer) => CallModel | undefined): Guess | undefined {
    for (const recognizer of recognizers) {
      try {
        const model = ask(recognizer);
        if (model) return (run, self, args) => applyModel(model, run, self, args);
      } catch (error) {
        this.diagnose({ code: 'recognizer-failed', message: recognizerFailed(recognizer, error) });
      }
    }
    return undefined;
  }
}
