// Applying a declared schema to whatever parts of the request a value is made of.
import { flatFields } from '../../schema/combine';
import { objectOf, type Schema } from '../../schema/schema';
import type { Source } from '../../contracts/facts';
import { type Input, INVALID, VALID, type Validation } from '../values/input';
import { getMember } from '../language/members';
import type { Run } from '../language/run';
import type { Value } from '../values/values';

export interface Check {
  value: Value;
  schema: Schema;
  required: boolean;
}

/** Follows the path on which every value fits its schema, and the one on which some does not. */
export function validate(run: Run, checks: Check[], onValid: () => Value, onInvalid: () => Value): Value {
  const made: Validation[] = [];
  for (const { value, schema, required } of checks) attach(run, value, schema, required, made, 0);
  const verdict = (bit: number, go: () => Value) => (): Value => {
    for (const validation of made) run.state.known = run.state.known.decide(validation, bit) ?? run.state.known;
    return go();
  };
  return run.fork(verdict(VALID, onValid), verdict(INVALID, onInvalid));
}

function attach(run: Run, value: Value, schema: Schema, required: boolean, made: Validation[], depth: number): void {
  const { resolve } = run.analysis.libraries;
  const source: Source = { ...run.source, by: 'schema' };
  const add = (input: Input, applied: Schema): void => {
    if (input.parent)
      return add(
        input.parent,
        input === input.parent.items ? { items: applied } : objectOf([[input.name, applied, required]]),
      );
    made.push({ schema: applied, source, position: run.exchange.position });
    input.validations.push(made.at(-1)!);
  };
  const options = run.leaves(value);
  for (const leaf of options) {
    if (leaf.kind === 'input' && (leaf.view === 'raw' || leaf.view === 'number' || leaf.view === 'text')) {
      required &&= options.length === 1;
      const written = [...leaf.input.setByServer];
      add(
        leaf.input,
        written.length === 0
          ? schema
          : objectOf(flatFields(schema, resolve).filter(([name]) => !written.includes(name))),
      );
    }
    if (leaf.kind !== 'object' || depth > 2) continue;
    let fields = flatFields(schema, resolve);
    const own = fields.filter(
      ([name]) =>
        leaf.role === 'request' || (leaf.props.has(name) && !leaf.spreads?.some(({ over }) => over.has(name))),
    );
    for (const [name, inner, isRequired] of own)
      attach(run, getMember(run, leaf, name), inner, isRequired, made, depth + 1);
    fields = fields.filter((field) => !own.includes(field));
    // In `{ ...req.params, ...req.body }` the path takes the names that it has, and one other part takes the rest.
    const spread = (leaf.spreads ?? []).flatMap(({ value: each }) => (each.kind === 'input' ? [each.input] : []));
    const path = spread.find(({ part }) => part === 'path');
    const inPath = path ? fields.filter(([name]) => run.route.sample.values.has(name)) : [];
    if (path) add(path, objectOf(inPath));
    const others = spread.filter((input) => input !== path);
    const rest = others.find(({ part }) => part === (run.route.method === 'GET' ? 'query' : 'body')) ?? others[0];
    if (rest)
      add(
        rest,
        own.length + inPath.length === 0 ? schema : objectOf(fields.filter((field) => !inPath.includes(field))),
      );
  }
}
