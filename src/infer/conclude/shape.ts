// From a value that is sent to the schema of its JSON. Names and types only: no string of a body is kept.
import { itemsOf } from '../../closure/reflect';
import { either, flatFields, hasSameFields } from '../../schema/combine';
import {
  arrayOf,
  BINARY,
  compact,
  DATE_TIME,
  INTEGER,
  isOpen,
  jsonTypeOf,
  NUMBER,
  objectOf,
  type Schema,
  STRING,
} from '../../schema/schema';
import { dataShape } from '../language/live/data-shape';
import { getMember, getters, isStillCovered } from '../language/objects/members';
import type { Run } from '../language/run';
import { itemsIn } from '../language/objects/sequences';
import { MISSING } from '../values/domain';
import type { Input } from '../values/input';
import { LIMITS } from '../values/limits';
import type { Cell } from '../values/state';
import { cases } from '../values/unions';
import { ABSENT, type InputValue, isCallable, type Made, type Unknown, type Value } from '../values/values';
import type { Fields } from './fields';

interface Shape {
  schema: Schema;
  /** JSON drops a property whose value is undefined. */
  always: boolean;
}

type Field = [name: string, schema: Schema, required: boolean];

const OPEN: Shape = { schema: {}, always: false };
const MAX_VALUES = 5000;

/** Reads values in the run's current state. */
export class Shapes {
  /** Why parts of what was sent are open. */
  readonly reasons = new Set<string>();
  private readonly within: Value[] = [];
  private visited = 0;

  constructor(
    private readonly run: Run,
    private readonly fields: Fields,
  ) {}

  /** One schema for each value that it can be. */
  alternatives(value: Value): Schema[] {
    const present = this.options(value).filter((shape) => shape !== undefined);
    return present.map(({ schema }) => schema);
  }

  private options(value: Value): (Shape | undefined)[] {
    const { state } = this.run;
    if (value.kind !== 'union') return value.kind === 'never' ? [] : [this.leaf(value)];
    const before = state.known;
    const shapes = cases(value, before).map((each) => {
      state.known = each.known;
      return this.leaf(each.value);
    });
    state.known = before;
    return shapes;
  }

  /** Undefined for what JSON leaves out. */
  private of(value: Value): Shape | undefined {
    if (value.kind !== 'union' && value.kind !== 'never') return this.leaf(value);
    const options = this.options(value);
    const present = options.filter((shape) => shape !== undefined);
    if (present.length === 0) return undefined;
    return { schema: either(present.map(({ schema }) => schema)), always: options.every((shape) => shape?.always) };
  }

  private leaf(value: Value): Shape | undefined {
    if (getters.has(value) || value.kind === 'promise') return OPEN;
    if (isCallable(value)) return undefined;
    if (this.within.length > LIMITS.fieldDepth || this.within.includes(value)) return OPEN;
    this.visited++;
    if (this.visited > MAX_VALUES) return OPEN;
    this.within.push(value);
    try {
      return this.byKind(value);
    } finally {
      this.within.pop();
    }
  }

  private byKind(value: Value): Shape | undefined {
    switch (value.kind) {
      case 'literal':
        return literalShape(value.value);
      case 'live':
        return { schema: dataShape(this.run, value.value, value.name), always: true };
      case 'object':
        return { schema: this.made(value), always: true };
      case 'input':
        return this.echo(value);
      case 'unknown':
        return this.unknown(value);
      default:
        return OPEN;
    }
  }

  private made(object: Made): Schema {
    if (object.items) {
      const { list } = itemsIn(this.run, object);
      const items = list.map((item) => this.of(item)?.schema).filter((schema) => schema !== undefined);
      return items.length === 0 ? { type: 'array' } : arrayOf(either(items));
    }
    if (object.role === 'request' || object.role === 'reply') return {};
    const mayHaveToJson = !object.spreads && (object.proto || object.props.has('toJSON'));
    const note = this.noteOn(object, '@@json');
    const named = note?.kind === 'unknown' ? note.schema : undefined;
    const hasToJson = mayHaveToJson
      ? isCallable(getMember(this.run, object, 'toJSON'))
      : named && object.proto && isCallable(getMember(this.run, object.proto, 'toJSON'));
    if (hasToJson) return named ?? {};
    const schema = this.properties(object);
    return named && hasSameFields(schema, this.run.analysis.libraries.resolve(named)) ? named : schema;
  }

  /** What a recognizer has noted on a record. */
  private noteOn({ props }: Made, name: string): Value | undefined {
    const cell = props.get(name);
    return cell && this.run.leaves(this.run.read(cell)).findLast((leaf) => leaf !== ABSENT);
  }

  private properties(object: Made): Schema {
    const note = this.noteOn(object, '@@keys');
    const keys = note?.kind === 'live' ? itemsOf(note.value) : undefined;
    const fields = new Map<string, Field>();
    const spreads = (object.spreads ?? []).map(({ value }) => this.of(value) ?? OPEN);
    const isCopy = spreads.length === 1 && object.props.size === 0;
    if (isCopy && spreads[0]!.schema.$ref) return spreads[0]!.schema;
    for (const { schema, always } of spreads) {
      for (const [name, inner, required] of flatFields(schema, this.run.analysis.libraries.resolve)) {
        if (keys && !keys.includes(name)) continue;
        const earlier = required && always ? undefined : fields.get(name);
        fields.set(name, earlier ? [name, either([earlier[1], inner]), earlier[2]] : [name, inner, required && always]);
      }
    }
    const schema = objectOf(this.withProps(fields, object.props, object.spreads?.at(-1)?.over));
    const hasUnknownKeys = spreads.some(({ schema: spread }) => !spread.properties && !spread.$ref);
    return hasUnknownKeys && !keys ? { ...schema, additionalProperties: true } : schema;
  }

  /** `covered` names properties that a later spread may have replaced. */
  private withProps(
    base: Map<string, Field>,
    props: Iterable<[string, Cell]>,
    covered?: ReadonlyMap<string, Value>,
  ): Field[] {
    const fields = new Map(base);
    for (const [name, cell] of props) {
      const value = this.run.read(cell);
      if (cell.hidden || value === ABSENT || name.startsWith('@@')) continue;
      const shape = this.of(value);
      const isReplaceable = covered && isStillCovered(this.run, covered, name, cell);
      const spread = isReplaceable || this.run.leaves(value).includes(ABSENT) ? base.get(name) : undefined;
      if (!shape) fields.delete(name);
      else fields.set(name, [name, spread ? either([shape.schema, spread[1]]) : shape.schema, shape.always]);
    }
    return [...fields.values()];
  }

  private unknown(value: Unknown): Shape {
    const stored = this.writtenTo(value.host?.('@@stored', this.run));
    const written = [...this.writtenTo(value), ...stored];
    if (value.reason && isOpen(value.schema ?? {})) this.reasons.add(value.reason);
    const isDefinedByType = value.schema !== undefined && !value.optional;
    const always = value.truthy === true || isDefinedByType || this.run.state.known.mask(value) === 1;
    if (written.length === 0) return { schema: value.schema === BINARY ? {} : (value.schema ?? {}), always };
    const base = new Map(
      flatFields(value.schema ?? {}, this.run.analysis.libraries.resolve).map((field) => [field[0], field]),
    );
    const fields = this.withProps(base, written);
    const keepsFields = written.every(([name]) => !base.has(name) || fields.some(([each]) => each === name));
    // Giving a record's field a new value leaves the record what it is.
    if (value.schema && value.host && keepsFields && stored.length === 0) return { schema: value.schema, always };
    // What it is may ignore a field that it does not know, so none that was added is promised.
    const isKept = (name: string): boolean => base.has(name) || stored.some(([each]) => each === name);
    return {
      schema: objectOf(fields.map(([name, schema, required]) => [name, schema, required && isKept(name)])),
      always,
    };
  }

  /** The properties that the code has changed on the current path. */
  private writtenTo(value: Value | undefined): [string, Cell][] {
    const props = value?.kind === 'object' || value?.kind === 'unknown' ? value.props : undefined;
    if (!props?.size) return [];
    // A write to an object that no other path has seen replaces the cell's first content.
    const isChanged = (cell: Cell): boolean => value?.kind === 'object' || this.run.read(cell) !== cell.value;
    return [...props].filter(([, cell]) => cell.written && isChanged(cell));
  }

  private echo({ input, view }: InputValue): Shape {
    if (view === 'number') return { schema: input.hint === INTEGER ? INTEGER : NUMBER, always: true };
    if (view === 'length') return { schema: INTEGER, always: true };
    if (view === 'date') return { schema: DATE_TIME, always: true };
    if (view === 'list' || view === 'keys') return { schema: arrayOf(STRING), always: true };
    if (view !== 'raw') return view === 'derived' ? OPEN : { schema: STRING, always: true };
    const known = this.run.state.known.domain(input);
    const sent = this.sent(input);
    const isKnownPresent = known !== undefined && !(known.presence & MISSING);
    const isAlwaysSent = !input.parent || input.part === 'path' || sent.always;
    return { schema: this.rawSchema(input, sent.schema), always: isAlwaysSent || isKnownPresent };
  }

  private rawSchema(input: Input, sent: Schema): Schema {
    const { part } = input;
    if (part === 'session' || part === 'files' || part === 'probe') return input.isMediaType ? STRING : {};
    // Only a body keeps its types; the rest arrives as text, unless a validator converts it.
    const isDeclared = this.run.exchange.parts[part].validations.length > 0;
    if (part === 'body' || isDeclared) {
      return sent.$ref || sent.properties ? sent : compact({ ...sent, default: undefined });
    }
    if (!input.parent || input.children.size > 0) return { type: 'object' };
    return input.items ? {} : STRING;
  }

  private sent(input: Input): Shape {
    if (!input.parent) return { schema: this.fields.ofPart(input), always: true };
    const { resolve } = this.run.analysis.libraries;
    const parent = this.sent(input.parent);
    if (input === input.parent.items) return { schema: resolve(parent.schema).items ?? {}, always: true };
    const field = flatFields(parent.schema, resolve).find(([name]) => name === input.name);
    return field ? { schema: field[1], always: parent.always && field[2] } : OPEN;
  }
}

function literalShape(value: unknown): Shape | undefined {
  if (value === undefined || typeof value === 'symbol') return undefined;
  return { schema: typeof value === 'bigint' ? INTEGER : { type: jsonTypeOf(value) }, always: true };
}
