// The schema of each part of the request: what the code does with it, under what validators declare.
import { memo } from '../../memo';
import { both, either, overlay } from '../../schema/combine';
import { patternKeywords } from '../../schema/patterns';
import { compact, jsonTypeOf, objectOf, type Schema, STRING } from '../../schema/schema';
import { isCredentialName } from '../../secrets/credential-names';
import type { Run } from '../language/run';
import type { Bound, Rules } from '../values/domain';
import type { Input, Validation } from '../values/input';
import type { Literal } from '../values/values';
import { columnsOf, filled } from './columns';
import type { Endings } from './endings';

type Type = string | string[] | undefined;

export class Fields {
  private readonly parts = new Map<Input, Schema>();

  constructor(
    private readonly run: Run,
    private readonly endings: Endings,
  ) {}

  /** The schema of a whole part, such as the query. */
  ofPart(root: Input): Schema {
    const { resolve } = this.run.analysis.libraries;
    return memo(this.parts, root, () => {
      if (root.validations.length === 0) return this.fromCode(root);
      const declared = this.declared(root.validations.filter(({ isStorage }) => !isStorage));
      const checked = overlay(this.fromCode(root), declared, resolve);
      return filled({ checked, declared, column: this.stored(root) }, resolve);
    });
  }

  /** A library's optional reads, such as a tracing header, are its own business and not part of the API. */
  isShown(input: Input): boolean {
    if (input.sources.length === 0 && input.children.size === 0) return false;
    // What one step leaves on the query for a later one is not for clients to send.
    if (input.part === 'query' && input.parent?.setByServer.has(input.name)) return this.endings.requires(input);
    return (
      input.vouched === true ||
      input.sources.some(({ fn }) => !fn || this.run.project.owns(fn)) ||
      this.endings.requires(input)
    );
  }

  private stored({ validations }: Input): Schema {
    const columns = validations.filter(({ isStorage }) => isStorage);
    const always = columns.filter((validation) => this.endings.enforces(validation));
    const sometimes = columns.filter((validation) => !always.includes(validation));
    const schemas = (some: Validation[]): Schema[] => some.map(({ schema }) => schema);
    return columnsOf(schemas(always), schemas(sometimes), this.run.analysis.libraries.resolve);
  }

  private declared(validations: Validation[]): Schema {
    const { resolve } = this.run.analysis.libraries;
    const holds = (validation: Validation): boolean => this.endings.enforces(validation);
    const strict = validations.filter(holds).reduce<Schema>((all, { schema }) => both(all, schema, resolve), {});
    // A schema that only some paths apply describes the fields, and demands none of them.
    const partial = validations.filter((validation) => !holds(validation)).map(({ schema }) => schema);
    const loose =
      partial.length === 1
        ? compact({ ...resolve(partial[0]!), required: undefined, additionalProperties: undefined })
        : either(partial);
    return overlay(loose, strict, resolve);
  }

  private fromCode(input: Input): Schema {
    const rules = this.endings.rulesOf(input);
    const children = [...input.children.values()].filter((child) => this.isShown(child));
    if (isList(input, rules, children)) return this.list(input, rules);
    if (children.length > 0) {
      return objectOf(children.map((child) => [child.name, this.fromCode(child), this.endings.requires(child)]));
    }
    return input.parent ? this.scalar(input, rules) : {};
  }

  private list(input: Input, rules: Rules): Schema {
    const isInBody = input.part === 'body';
    const anyItem = isInBody ? {} : STRING;
    const list = {
      type: 'array',
      items: input.items ? this.fromCode(input.items) : anyItem,
      ...lengths(rules, 'Items'),
      ...this.listDefault(input),
    };
    // Code that takes one value or several is not demanding a list.
    const takesText = rules.types ? rules.types.includes('string') : input.isUsedAsText;
    if (isInBody && input.mayBeNoList && !rules.types && !takesText) return { anyOf: [list, {}] };
    // In a query, one value is also a list of one.
    const takesSeveral = input.part === 'query' && input.isIterated && !rules.types;
    if (input.separator || !takesText || takesSeveral) return list;
    return isInBody ? { anyOf: [STRING, list] } : STRING;
  }

  private scalar(input: Input, rules: Rules): Schema {
    const { values = [] } = rules;
    const type = typeOf(input, rules);
    const schema: Schema = { type, format: type === 'string' ? (rules.format ?? input.hint?.format) : undefined };
    // One expected value is a password in all but name.
    const isChoice = values.length > 1 && type !== 'boolean';
    if (isChoice && values.every((each) => this.isPublishable(input, each))) {
      schema.enum = [...new Set(values.map(({ value }) => cast(value, type) ?? value))];
    }
    if (type === 'integer' || type === 'number') {
      Object.assign(schema, bound(rules.min, 'minimum', type), bound(rules.max, 'maximum', type));
    } else if (!schema.enum && (type === 'string' || type === undefined)) {
      Object.assign(schema, lengths(rules, 'Length'));
      if (rules.patterns && !this.isSecret(input)) Object.assign(schema, patternOf(rules));
    }
    const fallback = this.scalarDefault(input, type);
    if (fallback !== undefined && (schema.enum?.includes(fallback) ?? true)) schema.default = fallback;
    return compact(schema);
  }

  private scalarDefault(input: Input, type: Type): unknown {
    const { fallback } = input;
    if (!fallback || !this.isPublishable(input, fallback)) return undefined;
    this.run.analysis.libraries.spelling.addDerived(fallback.value);
    return this.endings.requires(input) ? undefined : cast(fallback.value, type);
  }

  private listDefault(input: Input): Schema {
    const { fallback, separator } = input;
    if (!separator || typeof fallback?.value !== 'string') return {};
    if (!this.isPublishable(input, fallback)) return {};
    const items = fallback.value.split(separator);
    for (const item of items) this.run.analysis.libraries.spelling.addDerived(item);
    return { default: items };
  }

  private isPublishable(input: Input, value: Literal): boolean {
    return !this.isSecret(input) && this.run.project.isPublishable(value);
  }

  private isSecret(input: Input): boolean {
    return isCredentialName(input.name) || (input.parent !== undefined && this.isSecret(input.parent));
  }
}

function isList(input: Input, { types }: Rules, shownChildren: Input[]): boolean {
  if (input.separator || (input.items && shownChildren.length === 0)) return true;
  return types ? types.includes('array') : input.hint?.type === 'array';
}

function typeOf(input: Input, rules: Rules): Type {
  return checkedType(input, rules) ?? suggestedType(input, rules);
}

function checkedType({ part, hint }: Input, { types = [] }: Rules): Type {
  const checked = types.filter((type) => type !== 'integer' || !types.includes('number'));
  if (checked.length > 1) return part === 'body' ? checked : 'string';
  const [type] = checked;
  if (!type) return undefined;
  // Outside a body everything arrives as a string, so a check for one does not rule out a number in it.
  if (part !== 'body' && (type === 'string' || type === 'object')) return undefined;
  return type === 'number' && hint?.type === 'integer' ? 'integer' : type;
}

function suggestedType({ part, hint, fallback }: Input, { values, patterns }: Rules): Type {
  const hinted = hint?.type as string | undefined;
  if (hinted === 'boolean' && values?.some(({ value }) => cast(value, 'boolean') === undefined)) return 'string';
  const listed = new Set(values?.map(({ value }) => jsonTypeOf(value)));
  const ofValues = listed.size === 1 ? [...listed][0] : undefined;
  const fallbackType = fallback && jsonTypeOf(fallback.value);
  const ofFallback = part === 'body' && fallbackType === 'integer' ? 'number' : fallbackType;
  const isText = patterns || part !== 'body';
  return hinted ?? ofValues ?? ofFallback ?? (isText ? 'string' : undefined);
}

/** The value as the given type, as a query string would carry it; undefined if it is not one. */
function cast(value: unknown, type: Type): unknown {
  if (type === 'integer' || type === 'number') {
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    const fits = type === 'integer' ? Number.isInteger(number) : Number.isFinite(number);
    return fits ? number : undefined;
  }
  if (type === 'boolean') return { true: true, false: false, 1: true, 0: false }[String(value)];
  if (type === 'string') return typeof value === 'string' ? value : undefined;
  return typeof value === 'bigint' || typeof value === 'symbol' ? undefined : value;
}

function bound(limit: Bound | undefined, keyword: 'minimum' | 'maximum', type: string): Schema {
  if (!limit?.exclusive) return { [keyword]: limit?.value };
  if (type === 'integer') {
    return { [keyword]: keyword === 'minimum' ? Math.floor(limit.value) + 1 : Math.ceil(limit.value) - 1 };
  }
  return { [keyword === 'minimum' ? 'exclusiveMinimum' : 'exclusiveMaximum']: limit.value };
}

function lengths({ minLength, maxLength }: Rules, unit: 'Length' | 'Items'): Schema {
  if (!minLength && !maxLength) return {};
  const min = bound(minLength, 'minimum', 'integer').minimum;
  const max = bound(maxLength, 'maximum', 'integer').maximum;
  return compact({
    [`min${unit}`]: min && min > 0 ? Math.ceil(min) : undefined,
    [`max${unit}`]: max !== undefined && max >= 0 ? Math.floor(max) : undefined,
  });
}

function patternOf({ patterns = [] }: Rules): Schema {
  const parts = patterns.map(patternKeywords);
  if (parts.length <= 1) return parts[0] ?? {};
  if (!parts.every(({ pattern }) => pattern)) return {};
  return { pattern: parts.map(({ pattern }) => `(?:${pattern})`).join('|') };
}
