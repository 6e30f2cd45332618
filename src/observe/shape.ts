// The shape of the JSON values that were seen in one place. It holds types and field names, and never a value.
import { arrayOf, compact, isRecord, jsonTypeOf, objectOf, type Schema } from '../schema/schema';
import { areNumbered, hasKeysOfMap, MAX_KEY_LENGTH, mayBeFieldName } from './keys';

export const LIMITS = {
  /** Larger bodies are not looked at. */
  bodyLength: 256 * 1024,
  depth: 8,
  /** An object with more keys is taken for a map. */
  properties: 100,
  /** Elements looked at in each array. */
  items: 20,
  /** Places that one route may remember, over all its statuses and inputs. */
  nodes: 2000,
} as const;

export const FORMATS: [format: string, pattern: RegExp][] = [
  ['date-time', /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/],
  ['date', /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])$/],
  ['uuid', /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i],
  ['email', /^[\w+-]+(?:\.[\w+-]+)*@[a-z\d-]+(?:\.[a-z\d-]+)+$/i],
];

export const JSON_TYPES = ['null', 'array', 'integer', 'number', 'string', 'boolean', 'object'];

/** What one route may still spend, and whether anything new was learned. */
export interface Ledger {
  nodes: number;
  changed: boolean;
  /** What the path parameters of the request at hand hold. */
  values?: unknown[];
}

interface Field {
  shape: Shape;
  always: boolean;
}

export class Shape {
  readonly types = new Set<string>();
  /** Null once two strings disagree. */
  format?: string | null;
  fields?: Map<string, Field>;
  /** Set once the object is known to be a map. */
  values?: Shape;
  items?: Shape;

  learn(value: unknown, ledger: Ledger, depth = 0): void {
    const type = jsonTypeOf(value);
    if (!JSON_TYPES.includes(type)) return;
    if (!this.types.has(type)) ledger.changed = true;
    this.types.add(type);
    if (typeof value === 'string') this.learnFormat(value, ledger);
    if (depth >= LIMITS.depth) return;
    if (Array.isArray(value)) this.learnItems(value, ledger, depth);
    else if (type === 'object') this.learnObject(value as Record<string, unknown>, ledger, depth);
  }

  /** Takes in all that `other` has seen. Doing so twice changes nothing. */
  merge(other: Shape, ledger: Ledger, depth = 0): this {
    for (const type of other.types) this.types.add(type);
    if (other.format !== undefined) this.noteFormat(other.format, ledger);
    if (other.items) {
      this.items ??= spend(ledger);
      this.items?.merge(other.items, ledger, depth + 1);
    }
    if (!this.values && (other.values || this.isMapWith(other, depth))) this.becomeMap(ledger, depth);
    if (this.values) {
      for (const inner of other.members()) this.values.merge(inner, ledger, depth + 1);
    } else if (other.fields) {
      this.mergeFields(other.fields, ledger, depth);
    }
    return this;
  }

  /** With `promises` false nothing is required, as for what clients send. */
  schema(promises: boolean): Schema {
    const types = [...this.types]
      .filter((type) => type !== 'integer' || !this.types.has('number'))
      .sort((a, b) => Number(a === 'null') - Number(b === 'null') || (a < b ? -1 : 1));
    // A field that was only ever null may be anything.
    if (types.every((type) => type === 'null')) return {};
    const object = this.objectSchema(promises);
    const list = this.types.has('array') ? arrayOf(this.items?.schema(promises) ?? {}) : undefined;
    return compact({
      ...object,
      ...list,
      type: types.length === 1 ? types[0] : types,
      format: this.format ?? undefined,
    });
  }

  private objectSchema(promises: boolean): Schema | undefined {
    if (this.values) return { additionalProperties: this.values.schema(promises) };
    if (!this.fields) return undefined;
    return objectOf(
      [...this.fields].map(([name, { shape, always }]) => [name, shape.schema(promises), promises && always]),
    );
  }

  private learnFormat(text: string, ledger: Ledger): void {
    if (this.format === null) return;
    this.noteFormat(formatOf(text), ledger);
  }

  private noteFormat(found: string | null, ledger: Ledger): void {
    const format = this.format === undefined || this.format === found ? found : null;
    ledger.changed ||= format !== this.format;
    this.format = format;
  }

  private learnItems(list: unknown[], ledger: Ledger, depth: number): void {
    for (const item of list.slice(0, LIMITS.items)) {
      this.items ??= spend(ledger);
      this.items?.learn(item, ledger, depth + 1);
    }
  }

  private learnObject(object: Record<string, unknown>, ledger: Ledger, depth: number): void {
    const keys = Object.keys(object);
    if (!this.values && (isKeyedByValues(object, keys, ledger) || this.looksLikeMap(object, keys, depth)))
      this.becomeMap(ledger, depth);
    if (this.values) {
      for (const key of keys.slice(0, LIMITS.items)) this.values.learn(object[key], ledger, depth + 1);
      return;
    }
    const isFirst = this.fields === undefined;
    this.fields ??= new Map<string, Field>();
    const { fields } = this;
    for (const [name, field] of fields) {
      if (!field.always || Object.hasOwn(object, name)) continue;
      field.always = false;
      ledger.changed = true;
    }
    for (const name of keys) {
      if (!fields.has(name) && !mayBeFieldName(name)) continue;
      const shape = fields.get(name)?.shape ?? spend(ledger);
      if (shape && !fields.has(name)) fields.set(name, { shape, always: isFirst });
      shape?.learn(object[name], ledger, depth + 1);
    }
  }

  private mergeFields(others: Map<string, Field>, ledger: Ledger, depth: number): void {
    const isFirst = this.fields === undefined;
    this.fields ??= new Map<string, Field>();
    const { fields } = this;
    for (const [name, field] of fields) field.always &&= others.get(name)?.always === true;
    for (const [name, other] of others) {
      const shape = fields.get(name)?.shape ?? spend(ledger);
      if (shape && !fields.has(name)) fields.set(name, { shape, always: isFirst && other.always });
      shape?.merge(other.shape, ledger, depth + 1);
    }
  }

  private members(): Shape[] {
    return this.values ? [this.values] : [...(this.fields?.values() ?? [])].map(({ shape }) => shape);
  }

  private becomeMap(ledger: Ledger, depth: number): void {
    const values = new Shape();
    for (const shape of this.members()) values.merge(shape, ledger, depth + 1);
    this.values = values;
    this.fields = undefined;
    ledger.changed = true;
  }

  /** What `looksLikeMap` tells from one value after another, for two processes that each saw some. */
  private isMapWith(other: Shape, depth: number): boolean {
    const { fields } = this;
    if (!fields?.size || !other.fields?.size) return false;
    const fresh = [...other.fields.keys()].filter((name) => !fields.has(name));
    if (fields.size + fresh.length > LIMITS.properties) return true;
    if (fresh.length > 0 && areNumbered([...fields.keys(), ...fresh])) return true;
    if (fresh.length < other.fields.size) return false;
    const members = [...this.members(), ...other.members()];
    const layouts = new Set(members.map((each) => [...(each.fields?.keys() ?? each.types)].sort().join()));
    if (layouts.size !== 1) return false;
    return members.every((each) => each.fields?.size) || (depth > 0 && members.length > 4);
  }

  private looksLikeMap(object: Record<string, unknown>, keys: string[], depth: number): boolean {
    const fresh = keys.filter((key) => !this.fields?.has(key));
    if (fresh.length === 0) return false;
    const knownCount = this.fields?.size ?? 0;
    if (fresh.length + knownCount > LIMITS.properties) return true;
    if (hasKeysOfMap(object, [...(this.fields?.keys() ?? [])])) return true;
    // Records under people's names: all alike, and either several at once or under other keys each time.
    const layouts = new Set(keys.map((key) => layoutOf(object[key])));
    if (layouts.size !== 1) return false;
    const [layout = ''] = layouts;
    const areRecords = typeof object[keys[0]!] === 'object' && layout !== 'object' && layout !== '';
    const isRekeyed = fresh.length === keys.length && knownCount > 0;
    if (areRecords) return keys.length > 2 || isRekeyed;
    return isRekeyed && depth > 0 && knownCount > 3;
  }
}

/** Each key is also a value: of the request's path, or in the record under it. */
function isKeyedByValues(object: Record<string, unknown>, keys: string[], { values }: Ledger): boolean {
  const isValue = (key: string): boolean => {
    const inner = object[key];
    return values?.includes(key) || (isRecord(inner) && Object.values(inner).includes(key));
  };
  return keys.length > 0 && keys.every(isValue);
}

function formatOf(text: string): string | null {
  if (text.length > MAX_KEY_LENGTH) return null;
  return FORMATS.find(([, pattern]) => pattern.test(text))?.[0] ?? null;
}

function layoutOf(value: unknown): string {
  return isRecord(value) ? Object.keys(value).join() : typeof value;
}

function spend(ledger: Ledger): Shape | undefined {
  return ledger.nodes-- > 0 ? new Shape() : undefined;
}
