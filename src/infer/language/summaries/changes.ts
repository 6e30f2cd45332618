// What a call changed in the things that it was given, apart from the contents of cells, which belong to its paths.
import type { Input } from '../../values/input';
import type { Cell } from '../../values/state';
import { now } from '../../values/trail';
import type { Made, Value } from '../../values/values';
import type { Run } from '../run';
import type { Copier } from './copier';
import { giveNotes, type InputNotes, takeNotes } from './input-notes';
import type { Holder, Picture } from './picture';

type Props = [string, Cell][];

interface Marks {
  inRequest: Holder['inRequest'];
  /** Of an unknown, `external`; of an object, `escaped`. */
  flag: boolean | undefined;
}

interface HolderChange extends Marks {
  holder: Holder;
  props: Props;
  spreads: NonNullable<Made['spreads']>;
}

export interface Changes {
  holders: HolderChange[];
  cells: { cell: Cell; hidden: boolean; written: boolean }[];
  inputs: (InputNotes & { overrides: Props })[];
  entered: Value[];
  usesBody: boolean;
}

/** A holder as it was before the call. Properties and spreads are only ever added. */
interface Watched extends Marks {
  holder: Holder;
  propCount: number;
  spreadCount: number;
  nature: unknown[];
}

function marksOf(holder: Holder): Marks {
  return { inRequest: holder.inRequest, flag: holder.kind === 'object' ? holder.escaped : holder.external };
}

/** Parents come first, and fields in the order in which they were met. */
const withMembers = (input: Input): Input[] => [input, ...input.members.flatMap(withMembers)];
const spreadsOf = (holder: Holder): HolderChange['spreads'] => (holder.kind === 'object' && holder.spreads) || [];
/** What an object is, which a summary cannot change. */
const natureOf = (holder: Holder): unknown[] => (holder.kind === 'object' ? [holder.role, holder.proto] : []);

/** Call it before the call. The function that it gives finds the changes, or undefined if they cannot be repeated. */
export function watchChanges(run: Run, picture: Picture): (copier: Copier) => Changes | undefined {
  const { exchange } = run;
  const watched = [...picture.holders, exchange.request, exchange.reply, exchange.locals].map(watch);
  const flags = picture.cells.map(({ hidden, written }) => ({ hidden, written }));
  const start = now();
  const rare = exchange.rareNotes;

  return (copier) => {
    const keepsNature = watched.every(({ holder, nature }) => natureOf(holder).every((is, at) => is === nature[at]));
    if (!keepsNature || exchange.rareNotes !== rare) return undefined;
    const isReflagged = ({ hidden, written }: Cell, at: number): boolean =>
      hidden !== flags[at]!.hidden || written !== flags[at]!.written;
    const tops = [...picture.inputs].filter(({ parent }) => !parent || !picture.inputs.has(parent));
    return {
      holders: watched.flatMap((each) => changeOf(each, copier) ?? []),
      cells: picture.cells
        .filter(isReflagged)
        .map((cell) => ({ cell: copier.cell(cell), hidden: cell.hidden, written: cell.written })),
      inputs: tops.flatMap(withMembers).map((input) => ({
        ...takeNotes(input, start),
        overrides: propsFrom(0, input.overrides, copier),
      })),
      entered: picture.closures.filter((closure) => run.entered.has(closure)).map((each) => copier.value(each)),
      usesBody: exchange.usesBody,
    };
  };
}

function watch(holder: Holder): Watched {
  const propCount = holder.props?.size ?? 0;
  return { holder, propCount, spreadCount: spreadsOf(holder).length, nature: natureOf(holder), ...marksOf(holder) };
}

function changeOf(before: Watched, copier: Copier): HolderChange | undefined {
  const { holder, propCount, spreadCount } = before;
  const props = propsFrom(propCount, holder.props, copier);
  const spreads = spreadsOf(holder)
    .slice(spreadCount)
    .map((each) => copier.spread(each));
  const { inRequest, flag } = marksOf(holder);
  const isSame = props.length + spreads.length === 0 && inRequest === before.inRequest && flag === before.flag;
  return isSame ? undefined : { holder: copier.value(holder) as Holder, props, spreads, inRequest, flag };
}

function propsFrom(first: number, props: Map<string, Cell> | undefined, copier: Copier): Props {
  return [...(props?.entries() ?? [])].slice(first).map(([name, cell]) => [name, copier.cell(cell)]);
}

export function applyChanges(run: Run, changes: Changes, copier: Copier, find: (place: Input) => Input): void {
  for (const notes of changes.inputs) {
    giveNotes(notes, find);
    const input = find(notes.place);
    for (const [name, cell] of notes.overrides) (input.overrides ??= new Map()).set(name, copier.cell(cell));
  }
  for (const change of changes.holders) changeHolder(copier.value(change.holder) as Holder, change, copier);
  for (const { cell, hidden, written } of changes.cells) Object.assign(copier.cell(cell), { hidden, written });
  for (const closure of changes.entered) run.entered.add(copier.value(closure));
  run.exchange.usesBody = changes.usesBody;
}

function changeHolder(holder: Holder, { props, spreads, inRequest, flag }: HolderChange, copier: Copier): void {
  // A property is as old as its object.
  const epoch = holder.kind === 'object' ? holder.epoch : -1;
  for (const [name, cell] of props) (holder.props ??= new Map()).set(name, copier.cell(cell, epoch));
  if (inRequest) holder.inRequest = inRequest;
  if (holder.kind === 'unknown') {
    holder.external = flag;
    return;
  }
  if (flag) holder.escaped = flag;
  for (const spread of spreads) (holder.spreads ??= []).push(copier.spread(spread));
}
