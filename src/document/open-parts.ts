// What a finished operation gives no type for. It is read from the document, so whatever source filled a part counts.
import { isRecord, own } from '../schema/schema';
import type { Fields, Operation } from './model/openapi';

export interface OpenPart {
  side: 'request' | 'answer';
  /** Such as `query`, `request body` or `200 body`. */
  part: string;
  /** Paths such as `items[].owner`. Empty if the whole part is open. */
  fields: string[];
}

const SUCCESS = /^[123]/;
const COMBINATIONS = ['anyOf', 'oneOf', 'allOf'];
const TYPING_KEYWORDS = ['type', 'enum', 'const', 'not', 'properties', 'items', 'format'];
const WHOLE = '';

const recordsIn = (list: unknown): Fields[] => (Array.isArray(list) ? list.filter(isRecord) : []);
const below = (path: string, name: string): string => (path === WHOLE ? name : `${path}.${name}`);

/**
 * Reads any version of OpenAPI. Errors are left aside: few callers depend on their bodies. Where the answers were read
 * whole, an object or a list with nothing in it is the code's own `{}` or `[]`.
 */
export function openPartsOf(document: object, operation: Operation, areAnswersRead: boolean): OpenPart[] {
  const paths = new Map<string, Set<string>>();
  const parts: OpenPart[] = [];
  const add = (side: OpenPart['side'], part: string, holder: unknown, name = WHOLE): void => {
    const found = paths.get(part) ?? new Set<string>();
    const search = new Search(document, side, side === 'answer' && areAnswersRead, found);
    for (const schema of schemasIn(search.resolve(holder))) search.visit(schema, name);
    if (found.size === 0 || paths.has(part)) return;
    paths.set(part, found);
    parts.push({ side, part, fields: [] });
  };
  for (const given of recordsIn(operation.parameters)) {
    const parameter = resolved(document, given);
    const isBody = parameter.in === 'body' || parameter.in === 'formData';
    const name = parameter.in === 'body' ? WHOLE : String(parameter.name);
    add('request', isBody ? 'request body' : String(parameter.in), parameter, name);
  }
  add('request', 'request body', operation.requestBody);
  const statuses = Object.keys(operation.responses ?? {});
  const successes = statuses.filter((status) => SUCCESS.test(status));
  for (const status of successes) add('answer', `${status} body`, operation.responses[status]);
  if (successes.length === 0 && statuses.includes('default'))
    parts.push({ side: 'answer', part: 'answer', fields: [] });
  return parts.map((each) => {
    const found = paths.get(each.part);
    return !found || found.has(WHOLE) ? each : { ...each, fields: [...found] };
  });
}

/** The schemas of a parameter, a request body or a response. In OpenAPI 2.0 a parameter may be its own schema. */
function schemasIn(holder: Fields): unknown[] {
  if (!isRecord(holder.content)) return holder.schema || holder.in ? [holder.schema ?? holder] : [];
  return recordsIn(Object.values(holder.content)).map((media) => media.schema ?? media.itemSchema ?? {});
}

/** What a reference within the document names, or else the value itself. */
function resolved(document: object, value: unknown): Fields {
  if (!isRecord(value)) return {};
  if (typeof value.$ref !== 'string' || !value.$ref.startsWith('#/')) return value;
  let target: unknown = document;
  for (const key of value.$ref.split('/').slice(1)) {
    target = isRecord(target) ? own(target, key.replaceAll('~1', '/').replaceAll('~0', '~')) : undefined;
  }
  return isRecord(target) ? target : value;
}

/** A walk of one part's schemas. A component is entered once, since it may hold itself. */
class Search {
  private readonly entered = new Set<unknown>();

  constructor(
    private readonly document: object,
    private readonly side: OpenPart['side'],
    private readonly mayBeEmpty: boolean,
    private readonly found: Set<string>,
  ) {}

  resolve(value: unknown): Fields {
    return resolved(this.document, value);
  }

  /** With `isRefinement` the schema only adds to another, which gives the type. */
  visit(schema: unknown, path: string, isRefinement = false): void {
    if (schema === false) return;
    const fields = isRecord(schema) ? schema : {};
    if (fields.$ref !== undefined) {
      if (this.entered.has(fields.$ref)) return;
      this.entered.add(fields.$ref);
      return this.visit(this.resolve(fields), path, isRefinement);
    }
    const hasType = TYPING_KEYWORDS.some((keyword) => keyword in fields);
    const isCombined = COMBINATIONS.some((keyword) => keyword in fields);
    for (const keyword of COMBINATIONS) {
      const members = recordsIn(fields[keyword]);
      const refines = isRefinement || 'properties' in fields || (keyword === 'allOf' && members.length > 1);
      for (const member of members) this.visit(member, path, refines);
    }
    const isVague = !hasType || (isBareObject(fields) && !this.mayBeEmpty);
    if (isVague && !isCombined && !isRefinement) this.found.add(path);
    else this.visitContents(fields, path, isRefinement || isCombined);
  }

  private visitContents(schema: Fields, path: string, isRefinement: boolean): void {
    const { properties, additionalProperties: others, items } = schema;
    for (const [name, inner] of Object.entries(isRecord(properties) ? properties : {})) {
      this.visit(inner, below(path, name));
    }
    // A request may allow fields that mean nothing, but an answer's further fields are ones that are not known.
    const hasOthers = isRecord(others) ? !properties : others === true && this.side === 'answer';
    if (hasOthers) this.visit(others, below(path, '*'));
    const isFixed = 'prefixItems' in schema || Array.isArray(items) || schema.maxItems === 0;
    const lacksItems = isOfType(schema, 'array') && !isRefinement && !this.mayBeEmpty;
    if (!isFixed && (items !== undefined || lacksItems)) this.visit(items, `${path}[]`);
  }
}

function isOfType({ type }: Fields, name: string): boolean {
  return [type].flat().includes(name);
}

function isBareObject(schema: Fields): boolean {
  const { properties, patternProperties, additionalProperties = true } = schema;
  return isOfType(schema, 'object') && !properties && !patternProperties && additionalProperties === true;
}
