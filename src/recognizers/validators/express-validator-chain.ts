// What one chain of express-validator 6 or 7 says about its field.
import { itemsOf, labelOf, nameOf, read, sourceOf } from '../../closure/reflect';
import type { Converted, Inspection } from '../../contracts/recognizer';
import { BOOLEAN, compact, enumOf, INTEGER, isOpen, NUMBER, type Schema, STRING, typesOf } from '../../schema/schema';
import { jsonValue } from '../json-value';
import { size, tighten } from './keywords';
import { afterSteps, alsoAllowing, ISO_DATE, type Rewrite, rewriteBy, type Step } from './leniency';
import { checkKeywords, passesEmpty } from './validator-js';

const CONVERSIONS: Record<string, Schema> = { toInt: INTEGER, toFloat: NUMBER, toBoolean: BOOLEAN, toDate: ISO_DATE };
const REWRITES: Record<string, Rewrite> = {
  trim: 'trim',
  ltrim: 'trim',
  rtrim: 'trim',
  escape: 'escape',
  normalizeEmail: 'lower',
};
const FALSY = [null, '', 0, false];

// express-validator's own functions, without their white space.
const EXISTS = /^\w+=>\w+!==(?:undefined|void0)$/;
const IS_NOT_NULL = /^\w+=>\w+!=null$/;
const IS_TRUTHY = /^\w+=>!!\w+$/;
const IS_STRING = /^\w+=>typeof\w+===?["']string["']$/;
const IS_OBJECT = /^\w+=>typeof\w+===?["']object["']&&\(\w+\.strict/;
const IS_BOOLEAN = /^\w+=>\{?(?:return)?\w+===(?:true|!0)\|\|\w+===(?:false|!1);?\}?$/;
const IS_ARRAY = /^\w+=>Array\.isArray\(\w+\)&&\(typeof\w+\.min/;

const DEFAULT_SANITIZER = /\[(?:undefined|void 0),\s*null,\s*NaN/;

/** One item of a chain. */
interface Link {
  /** The type that it demands of the value as it is. */
  type?: Schema;
  /** What it demands of the value's text, or does to it. */
  step?: Step;
  /** The type that it makes, which a client had best send. */
  makes?: Schema;
  /** Whether it surely refuses a value that is missing, null or empty. */
  refuses?(nothing: unknown): boolean;
  /** What it makes of such a value. */
  turns?(nothing: unknown): unknown;
  fallback?: { value: unknown };
  name?: string;
}

/** A value that the checks which follow are not judged on. */
const SOMETHING = Symbol('something');

/** The checks that express-validator writes as functions of its own, known by their text. */
function ownCheck(validator: unknown, { captured }: Inspection): Link {
  const source = sourceOf(validator).replace(/\s+/g, '');
  const always = (): boolean => true;
  if (EXISTS.test(source)) return { refuses: (nothing) => nothing === undefined };
  if (IS_NOT_NULL.test(source)) return { refuses: (nothing) => nothing !== '' };
  if (IS_TRUTHY.test(source)) return { refuses: always };
  if (IS_STRING.test(source)) return { type: STRING, refuses: (nothing) => nothing !== '' };
  if (IS_BOOLEAN.test(source)) return { type: BOOLEAN, refuses: always };
  if (IS_OBJECT.test(source)) {
    const isLoose = read(captured(validator)[0], 'strict') === false;
    return { type: { type: isLoose ? ['object', 'array', 'null'] : 'object' }, refuses: always };
  }
  if (!IS_ARRAY.test(source)) return {};
  const [options] = captured(validator);
  const list = { type: 'array' };
  return { type: { ...list, ...size(list, read(options, 'min'), read(options, 'max')) }, refuses: always };
}

/** validator.js gets a missing value as the empty string. */
function validatorLink(item: unknown, validator: unknown, inspection: Inspection): Link {
  const isNegated = read(item, 'negated') === true;
  if (read(item, 'options') === undefined) return isNegated ? {} : ownCheck(validator, inspection);
  const name = nameOf(validator);
  const options = itemsOf(read(item, 'options'));
  const refuses = (): boolean => passesEmpty(name, options) === isNegated;
  if (name === 'isEmpty') return { step: isNegated ? { minLength: 1 } : undefined, refuses, name };
  return isNegated ? { refuses } : { step: checkKeywords(name, options), refuses, name };
}

function sanitizerLink(item: unknown, sanitizer: unknown, inspection: Inspection): Link | undefined {
  if (read(item, 'custom')) {
    if (DEFAULT_SANITIZER.test(sourceOf(sanitizer))) {
      const value = jsonValue(inspection.captured(sanitizer).at(-1));
      return { fallback: { value }, turns: () => (value === '' || value === null ? value : SOMETHING) };
    }
    const step = rewriteBy(sanitizer);
    return step && { step };
  }
  const name = nameOf(sanitizer);
  if (Object.hasOwn(CONVERSIONS, name)) {
    return { makes: CONVERSIONS[name], turns: () => (name === 'toBoolean' ? SOMETHING : '') };
  }
  const trimsOtherCharacters = name.endsWith('trim') && read(item, 'options', '0') !== undefined;
  const step = trimsOtherCharacters ? undefined : REWRITES[name];
  return { step: step ?? 'shorten', makes: STRING, turns: () => '' };
}

/** What follows a condition or the app's own sanitizer need not hold for what the client sent, and is left out. */
function linksOf(chain: unknown, inspection: Inspection): Link[] {
  const links: Link[] = [];
  for (const item of itemsOf(read(chain, 'builder', 'stack'))) {
    if (read(item, 'condition') ?? read(item, 'chain')) break;
    const validator = read(item, 'validator');
    const sanitizer = read(item, 'sanitizer');
    if (validator) links.push(validatorLink(item, validator, inspection));
    if (!sanitizer) continue;
    const link = sanitizerLink(item, sanitizer, inspection);
    if (!link) break;
    links.push(link);
  }
  return links;
}

/** The values for which `optional` skips the chain. Version 7 keeps a word, and version 6 two flags. */
function skippedBy(optional: unknown): unknown[] {
  if (optional === 'falsy' || read(optional, 'checkFalsy') === true) return [undefined, ...FALSY];
  if (optional === 'null' || read(optional, 'nullable') === true) return [undefined, null];
  return optional ? [undefined] : [];
}

function takes(nothing: unknown, links: Link[], skipped: unknown[]): boolean {
  let value = nothing;
  for (const link of links) {
    if (value === SOMETHING || skipped.includes(value)) return true;
    if (link.refuses?.(value)) return false;
    if (link.turns) value = link.turns(value);
  }
  return true;
}

const rulesOf = (links: Link[]): Schema[] => links.flatMap(({ step }) => (typeof step === 'object' ? [step] : []));

/** A check of text takes a number for its digits, so a type is settled by all the checks together. */
function typeOf(links: Link[], isBody: boolean): Schema {
  const rules = rulesOf(links);
  const parsed = rules.findLast((rule) => !rule.enum && !('const' in rule) && rule.type && rule.type !== 'string');
  const hasTextRule = links.some(({ name }) => name === 'isLength' || name === 'matches' || name === 'contains');
  const areDigits = links.some(({ name }) => name === 'isNumeric') && hasTextRule;
  if (areDigits) return STRING;
  const isWhole = rules.some(({ type }) => type === 'integer');
  if (parsed) return isWhole ? INTEGER : { type: parsed.type };
  const named = rules.find(({ type }) => type)?.type;
  if (named) return { type: named };
  const made = links.findLast(({ makes }) => makes)?.makes;
  if (made) return made;
  return hasTextRule || (!isBody && !rules.every(isOpen)) ? STRING : {};
}

/** The part of a rule that holds for a value of this type. `isIn` compares text, whatever it lists. */
function ruleFor({ type }: Schema, rule: Schema): Schema {
  const values = rule.enum ?? ('const' in rule ? [rule.const] : undefined);
  if (values) {
    if (type === 'string') return enumOf([...new Set(values.map((value) => labelOf(value ?? '')))]);
    const numbers = values.map((value) => Number(labelOf(value))).filter(Number.isFinite);
    if (type === 'integer' || type === 'number') return { enum: numbers.length > 0 ? numbers : undefined };
    return type === 'boolean' && rule.type !== 'boolean' ? {} : rule;
  }
  const isAboutText = typesOf(rule).every((each) => each === 'string');
  return isAboutText === (type === undefined || type === 'string') ? { ...rule, type } : {};
}

function scalarOf(links: Link[], type: Schema): Schema {
  const steps = links.map(({ step }) => (typeof step === 'object' ? ruleFor(type, step) : step));
  return afterSteps(type, steps);
}

function schemaOf(links: Link[], isBody: boolean, checksItems: boolean): Schema {
  const demanded = links.reduce<Schema>((all, { type }) => tighten(all, type), {});
  if (demanded.type === 'array') {
    const items = checksItems ? scalarOf(links, typeOf(links, isBody)) : {};
    return isOpen(items) ? demanded : { ...demanded, items };
  }
  if (typesOf(demanded).includes('object')) return demanded;
  return scalarOf(links, demanded.type ? demanded : typeOf(links, isBody));
}

export function fieldOf(chain: unknown, isBody: boolean, inspection: Inspection): Converted {
  const links = linksOf(chain, inspection);
  const skipped = skippedBy(read(chain, 'builder', 'optional'));
  // Version 7 checks each item of a list, and version 6 only the first.
  const checksItems = itemsOf(read(chain, 'builder', 'stack')).some((item) => read(item, 'stringify'));
  const schema = schemaOf(links, isBody, checksItems);
  const fallback = links.find((link) => link.fallback)?.fallback;
  const optional = takes(undefined, links, skipped);

  const excused = new Set(skipped);
  if (takes(null, links, skipped)) excused.add(null);
  if (fallback && takes('', links, skipped)) excused.add('');
  // Outside a body there is only text, and a number that is left empty counts as left out.
  const canBeSent = (value: unknown): boolean => isBody || (value === '' && schema.type === 'string');
  const trims = links.some(({ step }) => step === 'trim');
  const widened = alsoAllowing(schema, [...excused].filter(canBeSent), trims);
  return { schema: compact({ ...widened, default: optional ? fallback?.value : undefined }), optional };
}
