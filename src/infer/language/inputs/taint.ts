// Unread code that is handed a credential, such as a token check, says yes only if the credential was sent.
import type { Run } from '../run';
import { TRUE, type Value } from '../../values/values';

/** The argument, or the field of one, that carries a credential. */
export function credentialIn(run: Run, values: Value[], depth = 0): Value | undefined {
  for (const value of values) {
    for (const leaf of run.leaves(value)) {
      if ((leaf.kind === 'input' && leaf.input.credential) || (leaf.kind === 'unknown' && leaf.implies))
        return run.map(value, carried);
      if (leaf.kind !== 'object' || leaf.role || depth > 1) continue;
      const inner = credentialIn(
        run,
        [...leaf.props.values(), ...(leaf.items ? [leaf.items] : [])].flatMap((cell) => {
          const held = run.read(cell);
          return held.kind === 'items' ? held.list : [held];
        }),
        depth + 1,
      );
      if (inner) return inner;
    }
  }
  return undefined;
}

/** Where a value is the credential on some paths only, the others demand nothing. */
function carried(leaf: Value): Value {
  return leaf.kind === 'unknown'
    ? (leaf.implies ?? TRUE)
    : leaf.kind === 'input' || leaf.kind === 'literal'
      ? leaf
      : TRUE;
}
