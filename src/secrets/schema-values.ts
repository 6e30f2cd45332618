// What a validator compares a credential with is as secret as what a hand-written check compares it with.
import { isDeepStrictEqual } from 'node:util';
import { memo } from '../memo';
import type { Definition, Definitions } from '../schema/definitions';
import { compact, mapSubschemas, mapValues, type Schema, someSchema } from '../schema/schema';
import { isCredentialName } from './credential-names';

/** Which of a schema's values may show: `all`, those that the code `spells`, or `none`. */
export type Shown = 'all' | 'spelled' | 'none';

export interface Policy {
  isSpelled(text: string): boolean;
  /** A person wrote the schema for the document, so a credential's field keeps what the code spells. */
  isDocumentation?: boolean;
}

const VALUE_KEYWORDS = ['enum', 'const', 'default', 'examples'];
/** `[aA]`, as a case-insensitive pattern is written out. */
const EITHER_CASE = /\[([a-z])\1\]/gi;
const ESCAPED_PUNCTUATION = /\\[^A-Za-z\d]/g;
const CLASS_OR_COUNT = /\[[^\]]*\]|\\.|\{[\d,]*\}/g;
const TEXT = /[A-Za-z\d]{3}/;

export class SchemaValues {
  private readonly done = new Map<Definition, Set<string>>();

  constructor(private readonly definitions: Definitions) {}

  /** The schema of a field of this name. */
  ofField(name: string, schema: Schema, policy: Policy, shown: Shown = 'all', isTag = false): Schema {
    if (!someSchema(schema, mayHoldValue)) return schema;
    if (shown === 'none' || !isCredentialName(name)) return this.limit(schema, policy, shown, isTag);
    return this.limit(schema, policy, policy.isDocumentation ? 'spelled' : 'none', isTag);
  }

  /**
   * The schema with no more values than may show. What it refers to is changed in place, since a secret is one
   * everywhere.
   */
  limit(schema: Schema, policy: Policy, shown: Shown = 'all', isTag = false): Schema {
    if (!someSchema(schema, mayHoldValue)) return schema;
    const definition = this.definitions.get(schema.$ref);
    if (definition) this.limitDefinition(definition, policy, shown, isTag);
    const isOnlyReference = definition !== undefined && Object.keys(schema).length === 1;
    if (isOnlyReference) return schema;
    const isUnion = schema.oneOf !== undefined || schema.anyOf !== undefined;
    const result = mapSubschemas(schema, (inner, key) =>
      schema.properties?.[key] === inner ? inner : this.limit(inner, policy, shown, isUnion),
    );
    if (schema.properties) {
      result.properties = mapValues(schema.properties, (inner, name) =>
        typeof inner === 'object' ? this.ofField(name, inner, policy, shown, isTag) : inner,
      );
    }
    for (const keyword of hiddenKeywords(schema, policy, shown, isTag)) delete result[keyword];
    const loosened = withoutExclusions(result, {
      oneOf: shown === 'none' || isCredentialName(schema.discriminator?.propertyName ?? ''),
      not: result.not !== schema.not,
      if: result.if !== schema.if,
    });
    // Shared schemas, such as that of bytes, are told by identity.
    return isDeepStrictEqual(loosened, schema) ? schema : loosened;
  }

  private limitDefinition(definition: Definition, policy: Policy, shown: Shown, isTag: boolean): void {
    const done = memo(this.done, definition, () => new Set<string>());
    const key = `${shown} ${isTag} ${policy.isDocumentation}`;
    if (done.has(key)) return;
    done.add(key);
    definition.schema = this.limit(definition.schema, policy, shown, isTag);
  }
}

/**
 * Under these keywords, a schema that accepts more makes the whole accept less: options overlap, or a `not` refuses
 * all. `loosened` tells under which of them values were left out.
 */
export function withoutExclusions(schema: Schema, loosened: Record<'oneOf' | 'not' | 'if', boolean>): Schema {
  const result = { ...schema };
  if (schema.oneOf && loosened.oneOf) {
    Object.assign(result, { anyOf: schema.oneOf, oneOf: undefined, discriminator: undefined });
  }
  if (loosened.not) delete result.not;
  if (loosened.if) Object.assign(result, { if: undefined, then: undefined, else: undefined });
  return compact(result);
}

function mayHoldValue(schema: Schema): boolean {
  for (const keyword in schema) {
    if (VALUE_KEYWORDS.includes(keyword)) return true;
    if ((keyword === '$ref' || keyword === 'pattern') && schema[keyword] !== undefined) return true;
  }
  return false;
}

function hiddenKeywords(schema: Schema, policy: Policy, shown: Shown, isTag: boolean): string[] {
  const present = VALUE_KEYWORDS.filter((keyword) => keyword in schema);
  const hidden = present.filter((keyword) => !mayShow(schema[keyword], policy, levelOf(keyword, shown, isTag)));
  if (schema.pattern === undefined || shown === 'all') return hidden;
  return mayShowPattern(schema.pattern, policy, shown) ? hidden : [...hidden, 'pattern'];
}

/** One expected value is a password in all but name, unless it tells the options of a union apart. */
function levelOf(keyword: string, shown: Shown, isTag: boolean): Shown {
  return keyword === 'const' && shown === 'all' && !isTag ? 'spelled' : shown;
}

function mayShow(value: unknown, policy: Policy, shown: Shown): boolean {
  const tellsNothing = typeof value === 'boolean' || value === null || value === '';
  if (shown === 'all' || tellsNothing) return true;
  if (typeof value === 'object') return Object.values(value).every((inner) => mayShow(inner, policy, shown));
  return shown === 'spelled' && (typeof value !== 'string' || policy.isSpelled(value));
}

/** A pattern of classes and counts is a format, such as a password policy. One with text in it is a value. */
function mayShowPattern(pattern: string, policy: Policy, shown: Shown): boolean {
  const text = pattern.replace(EITHER_CASE, '$1').replace(ESCAPED_PUNCTUATION, '').replace(CLASS_OR_COUNT, ' ');
  return !TEXT.test(text) || (shown === 'spelled' && policy.isSpelled(pattern));
}
