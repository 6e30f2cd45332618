// Applying a declared schema to whatever parts of the request a value is made of.
import type { Source } from '../../contracts/facts';
import { flatFields } from '../../schema/combine';
import { objectOf, type Schema } from '../../schema/schema';
import { getMember } from '../language/objects/members';
import type { Run } from '../language/run';
import { itemsIn } from '../language/objects/sequences';
import { type Input, INVALID, VALID, type Validation } from '../values/input';
import { ABSENT, type Made, type Value, type View } from '../values/values';

export interface Check {
  value: Value;
  schema: Schema;
  required: boolean;
  isStorage?: boolean;
}

/** Applies a schema to an input. */
type Add = (input: Input, schema: Schema, needsPart?: boolean) => void;

type Field = ReturnType<typeof flatFields>[number];

const MAX_DEPTH = 2;
/** The views of an input that a schema still describes. */
const CHECKED_VIEWS = new Set<View>(['raw', 'number', 'text']);

/** Follows the path on which every value fits its schema, and the one on which some does not. */
export function validate(run: Run, checks: Check[], onValid: () => Value, onInvalid: () => Value): Value {
  run.spoilTrace();
  const made: Validation[] = [];
  for (const check of checks) attach(run, check, made, 0);
  const verdict = (bit: number, go: () => Value) => (): Value => {
    for (const validation of made) run.state.known = run.state.known.decide(validation, bit) ?? run.state.known;
    return go();
  };
  return run.fork(verdict(VALID, onValid), verdict(INVALID, onInvalid));
}

function attach(run: Run, { value, schema, required, isStorage }: Check, made: Validation[], depth: number): void {
  const { resolve } = run.analysis.libraries;
  const source: Source = { ...run.source, by: 'schema' };
  const add: Add = (input, applied, needsPart = false) => {
    // A parameter that fits no column is seldom refused: it finds nothing.
    if (isStorage && input.part !== 'body') return;
    const { parent } = input;
    if (parent) {
      add(parent, input === parent.items ? { items: applied } : objectOf([[input.name, applied, required]]));
      return;
    }
    const validation = { schema: applied, source, position: run.exchange.position, needsPart, isStorage };
    made.push(validation);
    input.validations.push(validation);
  };
  const options = run.leaves(value);
  for (const leaf of options) {
    if (leaf.kind === 'input' && CHECKED_VIEWS.has(leaf.view)) {
      required &&= options.length === 1;
      add(leaf.input, withoutServerFields(run, schema, leaf.input), required);
    }
    if (leaf.kind !== 'object' || depth > MAX_DEPTH) continue;
    if (leaf.items && isStorage) {
      const { items = {} } = resolve(schema);
      for (const item of itemsIn(run, leaf).list) {
        attach(run, { value: item, schema: items, required: false, isStorage }, made, depth + 1);
      }
    }
    const fields = flatFields(schema, resolve);
    const own = fields.filter(([name]) => hasOwnField(leaf, name));
    for (const [name, inner, isRequired] of own) {
      const field = { value: getMember(run, leaf, name), schema: inner, required: isRequired, isStorage };
      attach(run, field, made, depth + 1);
    }
    // In `{ role: 'user', ...req.body }` the field has a default.
    const hasDefault = (name: string): boolean => leaf.props.has(name);
    const remaining = fields
      .filter((field) => !own.includes(field))
      .map(([name, inner, isRequired]): Field => [name, inner, isRequired && !hasDefault(name)]);
    const isWhole = own.length === 0 && !fields.some(([name, , isRequired]) => isRequired && hasDefault(name));
    shareAmongSpreads(run, leaf, remaining, isWhole ? schema : undefined, add);
  }
}

/** A field that the server sets is not the client's to send, and one that it fills where it is missing may be left out. */
function withoutServerFields(run: Run, schema: Schema, { setByServer, overrides }: Input): Schema {
  const { resolve } = run.analysis.libraries;
  const isFilled = (name: string): boolean => {
    const cell = overrides?.get(name);
    return cell !== undefined && run.leaves(run.read(cell)).some((leaf) => leaf !== ABSENT && leaf.kind !== 'input');
  };
  const fields = overrides ? flatFields(schema, resolve) : [];
  if (setByServer.size === 0 && !fields.some(([name, , required]) => required && isFilled(name))) return schema;
  const sent = fields.filter(([name]) => !setByServer.has(name));
  return objectOf(sent.map(([name, inner, required]) => [name, inner, required && !isFilled(name)]));
}

function hasOwnField({ role, props, spreads }: Made, name: string): boolean {
  if (role === 'request') return true;
  return props.has(name) && !spreads?.some(({ over }) => over.has(name));
}

/**
 * In `{ ...req.params, ...req.body }` the path takes the names that it has, and one other part takes the rest.
 * `whole` is the schema that the fields come from, if they are all of it.
 */
function shareAmongSpreads(
  { route }: Run,
  { spreads = [] }: Made,
  fields: Field[],
  whole: Schema | undefined,
  add: Add,
): void {
  const inputs = spreads.flatMap(({ value }) => (value.kind === 'input' ? [value.input] : []));
  const path = inputs.find(({ part }) => part === 'path');
  const inPath = path ? fields.filter(([name]) => route.sample.values.has(name)) : [];
  if (path) add(path, objectOf(inPath));
  const others = inputs.filter((input) => input !== path);
  const usualPart = route.method === 'GET' ? 'query' : 'body';
  const rest = others.find(({ part }) => part === usualPart) ?? others[0];
  if (!rest) return;
  add(rest, whole && inPath.length === 0 ? whole : objectOf(fields.filter((field) => !inPath.includes(field))));
}
