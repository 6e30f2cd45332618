// What a call depended on, beside its arguments.
import { findDescriptor } from '../../../closure/reflect';
import type { Route } from '../../../route/route';
import type { Input, Part } from '../../values/input';
import type { Cell } from '../../values/state';
import type { Run } from '../run';
import type { Picture } from './picture';

/** Adds one thing of a run to a picture. It holds nothing of the run in which it was noted. */
export type Probe = (picture: Picture, run: Run) => void;

/** Its answer is compared by identity, or item by item if it is a list. */
export type RouteQuestion<T> = (route: Route) => T;

export type SharedRole = 'request' | 'reply' | 'locals';

export class Footprint {
  readonly probes = new Map<unknown, Probe>();
  /** The identities of the frames that were entered, since recursion is told by those that are active. */
  readonly functions = new Set<unknown>();

  absorb({ probes, functions }: Footprint): void {
    for (const [key, probe] of probes) if (!this.probes.has(key)) this.probes.set(key, probe);
    for (const identity of functions) this.functions.add(identity);
  }
}

/** The footprint of a call that is being recorded. */
export class Trace extends Footprint {
  /** The call depended on, or changed, something that a summary does not hold. */
  isSpoilt = false;

  noteRoute(question: RouteQuestion<unknown>): void {
    this.probes.set(question, (picture, run) => picture.addAll([run.ask(question)].flat()));
  }
}

function noteMember(run: Run, role: SharedRole, name: string): void {
  run.trace?.probes.set(`${role}.${name}`, (picture, { exchange }) => {
    const { props, proto } = exchange[role];
    const inherited = proto?.kind === 'live' ? findDescriptor(proto.value, name) : undefined;
    picture.value(exchange[role]);
    picture.add(inherited?.get ?? inherited?.value);
    picture.cell(props.get(name));
  });
}

/** The properties of the request, the reply or their locals. A call depends only on those that it asks for. */
export class SharedProps extends Map<string, Cell> {
  constructor(
    private readonly run: Run,
    private readonly role: SharedRole,
  ) {
    super();
  }

  override get(name: string): Cell | undefined {
    if (this.run.trace) noteMember(this.run, this.role, name);
    return super.get(name);
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  override values(): MapIterator<Cell> {
    this.run.spoilTrace();
    return super.values();
  }

  override keys(): MapIterator<string> {
    this.run.spoilTrace();
    return super.keys();
  }

  override [Symbol.iterator](): MapIterator<[string, Cell]> {
    this.run.spoilTrace();
    return super.entries();
  }
}

function partProbe(part: Part): Probe {
  return (picture, { exchange }) => picture.value(exchange.parts[part].value);
}

/** The same parts, each of which is noted when it is taken. */
export function tracedParts(run: Run, parts: Record<Part, Input>): Record<Part, Input> {
  const traced = {} as Record<Part, Input>;
  for (const input of Object.values(parts)) {
    const { part } = input;
    const probe = partProbe(part);
    const get = (): Input => {
      run.trace?.probes.set(part, probe);
      return input;
    };
    Object.defineProperty(traced, part, { get, enumerable: true });
  }
  return traced;
}
