// Unread code that is handed a credential, such as a token check, says yes only if the credential was sent.
import { type Made, TRUE, type Value } from '../../values/values';
import type { Run } from '../run';

/** The argument, or the field of one, that carries a credential. */
export function credentialIn(run: Run, values: Value[], depth = 0): Value | undefined {
  for (const value of values) {
    for (const leaf of run.leaves(value)) {
      if (carriesCredential(leaf)) return run.map(value, carried);
      const inner = credentialHeldBy(run, leaf, depth);
      // What a field of one option holds may depend on that option being the case.
      if (inner)
        return run.map(value, (each) => (each === leaf ? inner : (credentialHeldBy(run, each, depth) ?? inner)));
    }
  }
  return undefined;
}

function credentialHeldBy(run: Run, leaf: Value, depth: number): Value | undefined {
  if (leaf.kind !== 'object' || leaf.role || depth > 1) return undefined;
  return credentialIn(run, heldBy(run, leaf), depth + 1);
}

function carriesCredential(leaf: Value): boolean {
  if (leaf.kind === 'input') return Boolean(leaf.input.credential);
  return leaf.kind === 'unknown' && Boolean(leaf.implies);
}

function heldBy(run: Run, { props, items }: Made): Value[] {
  const cells = items ? [...props.values(), items] : [...props.values()];
  return cells.flatMap((cell) => {
    const held = run.read(cell);
    return held.kind === 'items' ? held.list : [held];
  });
}

/** Where a value is the credential on some paths only, the others demand nothing. */
function carried(leaf: Value): Value {
  if (leaf.kind === 'unknown') return leaf.implies ?? TRUE;
  return leaf.kind === 'input' || leaf.kind === 'literal' ? leaf : TRUE;
}
