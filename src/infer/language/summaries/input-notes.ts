// What the code has told about an input, in a form that can be compared, and given to the same input of another run.
import type { Input } from '../../values/input';
import type { Picture } from './picture';

/** Those that are replaced whole. */
function notesOn(input: Input): Partial<Input> {
  return {
    name: input.name,
    hint: input.hint,
    isUsedAsText: input.isUsedAsText,
    mayBeNoList: input.mayBeNoList,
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
  const notes = notesOn(input);
  for (const key in notes) {
    const note = notes[key as keyof Input];
    if (note !== undefined) picture.addAll([key, note]);
  }
  picture.add(input.credential?.path);
  for (const { fn } of input.sources) picture.add(fn);
  picture.addAll([...input.prefixes]);
  picture.addAll([...input.setByServer]);
}

export interface InputNotes {
  /** It serves only to find the input at the same place. */
  place: Input;
  notes: Partial<Input>;
  credential: Input | undefined;
  sources: Input['sources'];
  prefixes: string[];
  setByServer: string[];
}

/** The notes on an input and on all below it, parents first. */
export function takeNotes(input: Input): InputNotes[] {
  const own: InputNotes = {
    place: input,
    notes: notesOn(input),
    credential: input.credential,
    sources: [...input.sources],
    prefixes: [...input.prefixes],
    setByServer: [...input.setByServer],
  };
  return [own, ...input.members.flatMap(takeNotes)];
}

export function giveNotes(taken: InputNotes, find: (place: Input) => Input): void {
  const input = Object.assign(find(taken.place), taken.notes);
  input.credential = taken.credential && find(taken.credential);
  for (const source of taken.sources) input.readAt(source);
  for (const prefix of taken.prefixes) input.prefixes.add(prefix);
  for (const name of taken.setByServer) input.setByServer.add(name);
}
