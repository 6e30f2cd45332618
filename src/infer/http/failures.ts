// From what a step throws to the errors that the error steps are shown.
import { incidentalError } from '../language/objects/wholes';
import type { Run } from '../language/run';
import { foreignError } from '../language/unread/failures';
import { speculating } from '../language/unread/record';
import type { Cell, State } from '../values/state';
import { cases } from '../values/unions';
import { UNDEFINED, type Unknown, type Value } from '../values/values';

export interface Thrown {
  state: State;
  error: Value;
}

const unknownError = ({ reason }: Unknown): string =>
  `An error is thrown whose status is not known: ${reason ?? 'it was not read'}. Describe its answer with doc().`;

/** Each error that a value can be. */
export function errorsOf(run: Run, state: State, thrown: Value): Thrown[] {
  return cases(thrown, state.known).flatMap(({ value, known }) => {
    run.state = state.fork(known);
    if (value.kind === 'input') return [{ state: run.state, error: incidentalError(run) }];
    return value.kind === 'unknown' ? unreadErrors(run, value) : [{ state: run.state, error: value }];
  });
}

/** What unread code throws is shown twice: as a plain Error, and as any error, to see what else might be answered. */
function unreadErrors(run: Run, value: Unknown): Thrown[] {
  const written = [...(value.props ?? [])].filter(([, cell]) => cell.written);
  const shown = (state: State, make: () => Value): Thrown => {
    run.state = state;
    return { state, error: make() };
  };
  const start = run.state;
  const plain = (): Value => withFields(run, incidentalError(run), written);
  const any = (): Value => withFields(run, foreignError(run, value.isLibrarys === true), written);
  if (value.thrown || written.length > 0) return [shown(start.fork(), plain), shown(speculating(start), any)];
  // The app hands it on by choice. It may be no error at all, where an error step is how answers are sent.
  const itself = { state: speculating(start), error: value };
  if (!value.external) return [shown(start.fork(), plain), itself];
  run.gap('unknown-error', unknownError(value), false, { source: run.places.originOf(value) });
  return [itself];
}

function withFields(run: Run, error: ReturnType<typeof incidentalError>, written: [string, Cell][]): Value {
  for (const [name, cell] of written) {
    // `error.status = error.status || 500` leaves a plain Error with the 500 alone.
    const isOwnStatus = (leaf: Value): boolean =>
      leaf.kind === 'unknown' && name.startsWith('status') && !error.foreign;
    const known = run.leaves(run.read(cell)).find((leaf) => !isOwnStatus(leaf));
    error.props.set(
      name,
      run.cell(run.map(run.read(cell), (leaf) => (isOwnStatus(leaf) ? (known ?? UNDEFINED) : leaf))),
    );
  }
  error.incidental = written.length === 0;
  return error;
}
