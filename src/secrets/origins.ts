// Whether a value in a schema may be published, going by where it came from. Every source of schemas ends up here.
import { memo } from '../memo';
import type { Definitions, Side } from '../schema/definitions';
import { eachSubschema, isRecord, mapSubschemas, type Schema, someSchema } from '../schema/schema';
import { isCredentialName } from './credential-names';
import { withoutExclusions } from './schema-values';
import { Settings } from './settings';
import type { Spelling } from './spelling';

const VALUE_KEYWORDS = new Set(['enum', 'const', 'example', 'examples']);
const TEXT_KEYWORDS = new Set(['pattern', 'description', 'summary', 'title']);
/** Without one of these, a schema accepts more than it did. */
const CONSTRAINTS = ['enum', 'const', 'pattern'];
const ESCAPED_PUNCTUATION = /\\([^A-Za-z\d])/g;

const holdsStrings = (keyword: string): boolean =>
  keyword === 'default' || VALUE_KEYWORDS.has(keyword) || TEXT_KEYWORDS.has(keyword) || keyword.startsWith('x-');

const tellsNothing = (value: unknown): boolean => typeof value === 'boolean' || value === null || value === '';

/** Whether each key and each scalar of JSON data passes a test. */
function everyPart(value: unknown, passes: (part: unknown) => boolean): boolean {
  if (Array.isArray(value)) return value.every((item) => everyPart(item, passes));
  if (!isRecord(value)) return passes(value);
  return Object.entries(value).every(([key, inner]) => passes(key) && everyPart(inner, passes));
}

/** The scalars that stand under a credential-like key, at any depth. */
function credentialsIn(value: unknown, isUnderOne = false): unknown[] {
  if (typeof value !== 'object' || value === null) return isUnderOne && !tellsNothing(value) ? [value] : [];
  return Object.entries(value).flatMap(([key, inner]) => credentialsIn(inner, isUnderOne || isCredentialName(key)));
}

export class Origins {
  private readonly settings = new Settings();
  private readonly verdicts = new Map<string, boolean>();

  constructor(
    private readonly spelling: Spelling,
    private readonly definitions: Definitions,
  ) {}

  /** Whether a keyword of a schema, or a member of another OpenAPI object, may stay. Part of a value would be false. */
  allows(keyword: string, value: unknown, side: Side): boolean {
    if (!holdsStrings(keyword)) return true;
    if (keyword === 'pattern') return this.allowsPattern(String(value));
    const isDefault = keyword === 'default';
    // An answer's example of a token is documentation, where the code spells it.
    const isIllustration = (secret: unknown): boolean => side === 'output' && !isDefault && this.isSpelled(secret);
    if (!credentialsIn(value).every((secret) => this.spelling.isWritten(secret) || isIllustration(secret)))
      return false;
    return everyPart(value, (part) => (isDefault ? this.isSpelled(part) : !this.showsSetting(part)));
  }

  /** The schema without the keywords that may not stay. What it refers to is left to its own turn. */
  limit(schema: Schema, side: Side): Schema {
    const loosens = (inner: Schema): boolean => this.loosens(inner, side, new Set());
    const needsWork = (each: Schema): boolean => {
      const excludes = each.oneOf !== undefined || each.not !== undefined || each.if !== undefined;
      return this.refused(each, side).length > 0 || (excludes && loosens(each));
    };
    if (!someSchema(schema, needsWork)) return schema;
    const result = mapSubschemas(schema, (inner) => this.limit(inner, side));
    for (const keyword of this.refused(schema, side)) delete result[keyword];
    const tag = schema.discriminator?.propertyName;
    const tellingPart = (option: Schema): Schema =>
      tag === undefined ? option : (this.definitions.resolve(option).properties?.[tag] ?? option);
    const isLoosened = (keyword: string): boolean => isRecord(schema[keyword]) && loosens(schema[keyword]);
    return withoutExclusions(result, {
      oneOf: schema.oneOf?.map(tellingPart).some(loosens) === true,
      not: isLoosened('not'),
      if: isLoosened('if'),
    });
  }

  private refused(schema: Schema, side: Side): string[] {
    return Object.keys(schema).filter((keyword) => !this.allows(keyword, schema[keyword], side));
  }

  /** Whether the schema, or one that it holds or refers to, loses a constraint. */
  private loosens(schema: Schema, side: Side, seen: Set<Schema>): boolean {
    if (seen.has(schema)) return false;
    seen.add(schema);
    if (this.refused(schema, side).some((keyword) => CONSTRAINTS.includes(keyword))) return true;
    const target = this.definitions.get(schema.$ref);
    const inner = target ? [target.schema] : [];
    eachSubschema(schema, (each) => inner.push(each));
    return inner.some((each) => this.loosens(each, side, seen));
  }

  private allowsPattern(pattern: string): boolean {
    return this.spelling.isWritten(pattern) || !this.showsSetting(pattern.replace(ESCAPED_PUNCTUATION, '$1'));
  }

  private isSpelled(part: unknown): boolean {
    return typeof part !== 'string' || this.spelling.spells(part);
  }

  private showsSetting(part: unknown): boolean {
    if (typeof part !== 'string') return false;
    const isOnlyInEnvironment = (piece: string): boolean => piece === part || !this.spelling.holds(piece);
    return memo(this.verdicts, part, () => {
      return this.settings.foundIn(part).some(isOnlyInEnvironment) && !this.spelling.spells(part);
    });
  }
}
