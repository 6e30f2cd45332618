// What the code has told about an input, in a form that can be compared, and given to the same input of another run.
import { INTEGER } from '../../../schema/schema';
import type { Input } from '../../values/input';
import type { Picture } from './picture';

/** Those that are replaced whole. */
function notesOn(input: Input): Partial<Input> {
  return {
    name: input.name,
    hint: input.hint,
    isUsedAsText: input.isUsedAsText,
    mayBeNoList: input.mayBeNoList,
    isIterated: input.isIterated,
    fallback: input.fallback,
    separator: input.separator,
    upload: input.upload,
    isPart: input.isPart,
    scheme: input.scheme,
    prefixed: input.prefixed,
    likelyPrefix: input.likelyPrefix,
    spellsPrefix: input.spellsPrefix,
    hasFallback: input.hasFallback,
    isMatched: input.isMatched,
    vouched: input.vouched,
  };
}

export function pictureNotes(picture: Picture, input: Input): void {
  const { fallback, ...plain } = notesOn(input);
  picture.add(JSON.stringify(plain));
  // A hint of an integer counts only where it is this very one.
  picture.add(input.hint === INTEGER);
  if (fallback) picture.value(fallback);
  picture.add(input.credential?.path);
  picture.add(input.sources.length > 0);
  picture.addAll([...input.prefixes]);
  picture.addAll([...input.setByServer]);
}

export interface InputNotes {
  place: Input;
  notes: Partial<Input>;
  credential: Input | undefined;
  sources: Input['sources'];
  prefixes: string[];
  setByServer: string[];
}

/** Of its sources, those since `start`. */
export function takeNotes(input: Input, start: number): InputNotes {
  return {
    place: input.place,
    notes: notesOn(input),
    credential: input.credential?.place,
    sources: input.sourcesSince(start),
    prefixes: [...input.prefixes],
    setByServer: [...input.setByServer],
  };
}

export function giveNotes(taken: InputNotes, find: (place: Input) => Input): void {
  const input = Object.assign(find(taken.place), taken.notes);
  input.credential = taken.credential && find(taken.credential);
  for (const source of taken.sources) input.readAt(source);
  for (const prefix of taken.prefixes) input.prefixes.add(prefix);
  for (const name of taken.setByServer) input.setByServer.add(name);
}
