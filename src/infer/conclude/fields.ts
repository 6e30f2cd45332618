// The schema of each part of the request: what the code does with it, under what validators declare.
import { memo } from '../../memo';
import { patternKeywords } from '../../schema/patterns';
import { both, either, overlay } from '../../schema/combine';
import { compact, jsonTypeOf, objectOf, type Schema, STRING } from '../../schema/schema';
import { isCredentialName } from '../../secrets/credential-names';
import type { Bound, Rules } from '../values/domain';
import type { Input, Validation } from '../values/input';
import type { Run } from '../language/run';
import type { Literal } from '../values/values';
import type { Endings } from './endings';

export class Fields {
  private readonly parts = new Map<Input, Schema>();

  constructor(
    private readonly run: Run,
    private readonly endings: Endings,
  ) {}

  /** The schema of a whole part, such as the query. */
  ofPart(root: Input): Schema {
    return memo(this.parts, root, () =>
      overlay(this.fromCode(root), this.declared(root), this.run.analysis.libraries.resolve),
    );
  }

  /** A library's optional reads, such as a tracing header, are its own business and not part of the API. */
  isShown(input: Input): boolean {
    if (input.sources.length === 0 && input.children.size === 0) return false;
    // What one step leaves on the query for a later one is not for clients to send.
    if (input.part === 'query' && input.parent?.setByServer.has(input.name)) return this.endings.requires(input);
    return (
      input.vouched === true ||
      input.sources.some(({ fn }) => !fn || this.run.analysis.isOwn(fn, this.run.route)) ||
      this.endings.requires(input)
    );
  }

  private declared({ validations }: Input): Schema {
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
    if (
      input.separator ||
      (input.items && children.length === 0) ||
      rules.types?.includes('array') ||
      (!rules.types && input.hint?.type === 'array')
    ) {
      const list = {
        type: 'array',
        items: input.items ? this.fromCode(input.items) : input.part === 'body' ? {} : STRING,
        ...lengths(rules, 'Items'),
        ...this.listDefault(input),
      };
      // Code that takes one value or several is not demanding a list.
      const takesText = !input.separator && (rules.types ? rules.types.includes('string') : input.isUsedAsText);
      return !takesText ? list : input.part === 'body' ? { anyOf: [STRING, list] } : STRING;
    }
    if (children.length > 0)
      return objectOf(children.map((child) => [child.name, this.fromCode(child), this.endings.requires(child)]));
    return input.parent ? this.scalar(input, rules) : {};
  }

  private scalar(input: Input, rules: Rules): Schema {
    const publishable = (each: Literal): boolean =>
      !this.isSecret(input) && this.run.analysis.isPublishable(each, this.run.route);
    const type = typeOf(input, rules);
    const schema: Schema = { type, format: type === 'string' ? (rules.format ?? input.hint?.format) : undefined };
    // One expected value is a password in all but name.
    if (rules.values && rules.values.length > 1 && type !== 'boolean' && rules.values.every(publishable))
      schema.enum = [...new Set(rules.values.map(({ value }) => cast(value, type) ?? value))];
    if (type === 'integer' || type === 'number')
      Object.assign(schema, bound(rules.min, 'minimum', type), bound(rules.max, 'maximum', type));
    else if (!schema.enum && (type === 'string' || type === undefined))
      Object.assign(
        schema,
        lengths(rules, 'Length'),
        !rules.patterns || this.isSecret(input) ? undefined : patternOf(rules),
      );
    const fallback =
      input.fallback && publishable(input.fallback) && !this.endings.requires(input)
        ? cast(input.fallback.value, type)
        : undefined;
    if (fallback !== undefined && (schema.enum?.includes(fallback) ?? true)) schema.default = fallback;
    return compact(schema);
  }

  private listDefault(input: Input): Schema {
    const { fallback, separator } = input;
    const isShown =
      separator &&
      typeof fallback?.value === 'string' &&
      !this.isSecret(input) &&
      this.run.analysis.isPublishable(fallback, this.run.route);
    return isShown ? { default: (fallback.value as string).split(separator) } : {};
  }

  private isSecret(input: Input): boolean {
    return isCredentialName(input.name) || (input.parent !== undefined && this.isSecret(input.parent));
  }
}

function typeOf({ part, hint, fallback }: Input, { types, values, patterns }: Rules): string | string[] | undefined {
  const checked = types?.filter((type) => type !== 'integer' || !types.includes('number'));
  const hinted = hint?.type as string | undefined;
  if (checked && checked.length > 1) return part === 'body' ? checked : 'string';
  // Outside a body everything arrives as a string, so a check for one does not rule out a number in it.
  if (checked?.[0] && (part === 'body' || (checked[0] !== 'string' && checked[0] !== 'object')))
    return checked[0] === 'number' && hinted === 'integer' ? hinted : checked[0];
  const listed = new Set(values?.map(({ value }) => jsonTypeOf(value)));
  if (hinted === 'boolean' && values?.some(({ value }) => cast(value, 'boolean') === undefined)) return 'string';
  const fallbackType = fallback && jsonTypeOf(fallback.value);
  return (
    hinted ??
    (listed.size === 1 ? [...listed][0] : undefined) ??
    (part === 'body' && fallbackType === 'integer' ? 'number' : fallbackType) ??
    (patterns || part !== 'body' ? 'string' : undefined)
  );
}

/** The value as the given type, as a query string would carry it; undefined if it is not one. */
function cast(value: unknown, type: string | string[] | undefined): unknown {
  if (type === 'integer' || type === 'number') {
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    return (type === 'integer' ? Number.isInteger(number) : Number.isFinite(number)) ? number : undefined;
  }
  if (type === 'boolean') return { true: true, false: false, 1: true, 0: false }[String(value)];
  return (type === 'string' ? typeof value === 'string' : typeof value !== 'bigint' && typeof value !== 'symbol')
    ? value
    : undefined;
}

function bound(limit: Bound | undefined, keyword: 'minimum' | 'maximum', type: string): Schema {
  if (!limit?.exclusive) return { [keyword]: limit?.value };
  if (type === 'integer')
    return { [keyword]: keyword === 'minimum' ? Math.floor(limit.value) + 1 : Math.ceil(limit.value) - 1 };
  return { [keyword === 'minimum' ? 'exclusiveMinimum' : 'exclusiveMaximum']: limit.value };
}

function lengths({ minLength, maxLength }: Rules, unit: 'Length' | 'Items'): Schema {
  const [min, max] = [bound(minLength, 'minimum', 'integer').minimum, bound(maxLength, 'maximum', 'integer').maximum];
  return compact({
    [`min${unit}`]: min && min > 0 ? Math.ceil(min) : undefined,
    [`max${unit}`]: max !== undefined && max >= 0 ? Math.floor(max) : undefined,
  });
}

function patternOf({ patterns = [] }: Rules): Schema {
  const parts = patterns.map(patternKeywords);
  if (parts.length <= 1) return parts[0] ?? {};
  return parts.every(({ pattern }) => pattern)
    ? { pattern: parts.map(({ pattern }) => `(?:${pattern})`).join('|') }
    : {};
}
