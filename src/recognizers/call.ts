// The `Call` that models get: the interpreter's operations, behind values that are opaque to them.
import type { DocSpec } from '../contracts/doc-spec';
import type { FormParsing, SecurityScheme, Upload } from '../contracts/facts';
import type { Call, CallModel, Converted, Term } from '../contracts/recognizer';
import { Endings } from '../infer/conclude/endings';
import { Fields } from '../infer/conclude/fields';
import { Shapes } from '../infer/conclude/shape';
import { redirect, sendValue, setStatus } from '../infer/http/node-members';
import { validate } from '../infer/http/validation';
import { call, callMethod } from '../infer/language/calls';
import { construct } from '../infer/language/objects/classes';
import { credentialIn } from '../infer/language/inputs/taint';
import { lift } from '../infer/language/live/lift';
import { asAtStartUp, keptSinceStartUp } from '../infer/language/live/start-up';
import { getMember } from '../infer/language/objects/members';
import { defineHidden, makeError, ownKeys } from '../infer/language/objects/wholes';
import { setMember } from '../infer/language/objects/assignments';
import { asPromise, awaitValue, whenSettled } from '../infer/language/promises';
import { withoutWaiting } from '../infer/language/reuse/continuations';
import type { Run } from '../infer/language/run';
import { itemsIn } from '../infer/language/objects/sequences';
import { Input } from '../infer/values/input';
import {
  exactly,
  isCallable,
  literal,
  native,
  someOf,
  stringIn,
  UNDEFINED,
  unknown,
  type Value,
} from '../infer/values/values';
import { either } from '../schema/combine';
import { BINARY, type Schema, STRING } from '../schema/schema';
import { dataOf } from './data';
import { term, valueOf } from './terms';

type Path = () => Term | void;

const DECLINE = unknown();

const path = (body: Path) => (): Value => valueOf(body());

/** Undefined if the model declined. */
export function applyModel(model: CallModel, run: Run, self: Value, args: Value[]): Value | undefined {
  const result = valueOf(withoutWaiting(run, () => model(new ModelledCall(run, self, args))));
  return result === DECLINE ? undefined : result;
}

class ModelledCall implements Call {
  readonly self: Term;
  readonly args: Term[];
  readonly request: Term;
  readonly decline = term(DECLINE);

  constructor(
    readonly run: Run,
    self: Value,
    args: Value[],
  ) {
    this.self = term(self);
    this.args = args.map(term);
    this.request = term(run.exchange.request);
  }

  get route(): Call['route'] {
    return {
      method: this.run.route.method,
      url: this.run.route.sample.url,
      inAnother: this.run.exchange.step?.route === 'other',
    };
  }

  data(each: Term): unknown {
    return dataOf(this.run, valueOf(each));
  }

  isFunction(each: Term): boolean {
    return this.run.leaves(valueOf(each)).some(isCallable);
  }

  get(each: Term, ...names: string[]): Term {
    return term(names.reduce((value, name) => getMember(this.run, value, name), valueOf(each)));
  }

  entries(each: Term): [string, Term][] {
    const { run } = this;
    return run.leaves(valueOf(each)).flatMap((leaf): [string, Term][] => {
      if (leaf.kind !== 'object' || leaf.role) return [];
      if (leaf.items) return itemsIn(run, leaf).list.map((item) => ['', term(item)]);
      return ownKeys(run, leaf).map((name) => [name, term(run.read(leaf.props.get(name)!))]);
    });
  }

  set(each: Term, name: string, value: Term): void {
    setMember(this.run, valueOf(each), name, valueOf(value));
    if (!name.startsWith('@@')) return;
    for (const leaf of this.run.leaves(valueOf(each))) {
      const cell = leaf.kind === 'object' ? leaf.props.get(name) : undefined;
      if (cell) cell.hidden = true;
    }
  }

  invoke(fn: Term, ...args: Term[]): Term {
    const callee = valueOf(fn);
    if (callee.kind === 'live') this.run.invited = callee.value;
    return term(call(this.run, callee, UNDEFINED, args.map(valueOf)));
  }

  method(receiver: Term, name: string, ...args: Term[]): Term {
    const target = valueOf(receiver);
    if (target.kind === 'live') this.run.invited = target.value;
    return term(callMethod(this.run, target, name, args.map(valueOf)));
  }

  instantiate(type: Term, ...args: Term[]): Term {
    const { run } = this;
    const code = run.stack.at(-1)?.code;
    const make = (): Value => construct(run, valueOf(type), args.map(valueOf));
    return term(keptSinceStartUp(run, code ? asAtStartUp(run, code, make) : make()));
  }

  assigned(each: Term): string[] {
    const value = valueOf(each);
    if (value.kind !== 'unknown') return [];
    return [...(value.props ?? [])].filter(([, cell]) => cell.written).map(([name]) => name);
  }

  schemaOf(each: Term): Schema {
    const { run } = this;
    run.spoilTrace();
    const shapes = new Shapes(run, new Fields(run, new Endings([])));
    const schema = either(shapes.alternatives(valueOf(each)));
    const hasEscaped = run.leaves(valueOf(each)).some((leaf) => leaf.kind === 'object' && leaf.escaped);
    return hasEscaped ? { ...schema, additionalProperties: true } : schema;
  }

  component(name: string, schema: Schema): Schema {
    return this.run.analysis.libraries.component(name, schema);
  }

  recurring(name: string, schema: Schema): Schema {
    return this.run.analysis.libraries.recurring(name, schema);
  }

  live(value: unknown): Term {
    return term(lift(value));
  }

  object(props: Record<string, Term>): Term {
    const values = Object.fromEntries(Object.entries(props).map(([name, each]) => [name, valueOf(each)]));
    return term(this.run.object(values));
  }

  array(items: Term[]): Term {
    return term(this.run.array(exactly(items.map(valueOf))));
  }

  rows(item: Term): Term {
    return term(this.run.array({ ...someOf([valueOf(item)]), isUniform: true }));
  }

  any(schema?: Schema, { members, awaited, element, truthy, optional }: Parameters<Call['any']>[1] = {}): Term {
    const host = (name: string): Value | undefined => {
      const member = members?.(name);
      return member === undefined ? undefined : valueOf(member);
    };
    return term({
      kind: 'unknown',
      schema,
      truthy,
      optional,
      host: members && host,
      produce: element && path(element),
      awaited: awaited && path(awaited),
    });
  }

  fn(model: CallModel): Term {
    return term(native((run, self, args) => applyModel(model, run, self, args) ?? unknown()));
  }

  error(classes: string[], message: Term, props: Record<string, Term> = {}, incidental = false): Term {
    const error = Object.assign(makeError(this.run, valueOf(message)), { classes, incidental });
    defineHidden(this.run, error, 'name', literal(classes[0] ?? 'Error'));
    for (const [name, each] of Object.entries(props)) error.props.set(name, this.run.cell(valueOf(each)));
    return term(error);
  }

  when(test: Term, then: Path, otherwise: Path): Term {
    return term(this.run.branch(valueOf(test), path(then), path(otherwise)));
  }

  search(by: Term[], found: Path, missing: Path): Term {
    const implies = credentialIn(this.run, by.map(valueOf));
    return implies ? this.when(term({ ...unknown(), implies }), found, missing) : this.either(found, missing);
  }

  assume(test: Term): void {
    [this.run.state] = this.run.split(valueOf(test));
  }

  either(...paths: Path[]): Term {
    return term(this.run.fork(...paths.map(path)));
  }

  each(value: Term, visit: (option: Term) => Term | void): Term {
    return term(this.run.each(this.run.settle(valueOf(value)), (option) => valueOf(visit(term(option)))));
  }

  throw(error: Term): Term {
    return term(this.run.raise(valueOf(error)));
  }

  catch(body: Path, returned: (value: Term) => Term | void, threw: (error: Term) => Term | void): Term {
    const { run } = this;
    run.tryDepth++;
    const outcome = asPromise(run, path(body));
    run.tryDepth--;
    return term(
      whenSettled(
        run,
        outcome,
        (value) => valueOf(returned(term(value))),
        (error) => valueOf(threw(term(error))),
      ),
    );
  }

  promise(body: Path): Term {
    return term(asPromise(this.run, path(body)));
  }

  await(each: Term): Term {
    return term(awaitValue(this.run, valueOf(each)));
  }

  next(error?: Term): Term {
    return error === undefined ? this.invoke(this.args.at(-1)) : this.invoke(this.args.at(-1), error);
  }

  input(part: Parameters<Call['input']>[0], name?: string): Term {
    const root = this.run.exchange.parts[part];
    if (name === undefined) return term(root.value);
    const input = root.child(name);
    input.vouched = true;
    input.readAt(this.run.source);
    return term(input.value);
  }

  validate(each: Term, { schema, optional, isStorage }: Converted, valid: Path, invalid: Path): Term {
    const check = { value: valueOf(each), schema, required: !optional, isStorage };
    return term(validate(this.run, [check], path(valid), path(invalid)));
  }

  authenticate(credential: Term, scheme: SecurityScheme | undefined, accepted: Path, refused: Path): Term {
    for (const leaf of this.run.leaves(valueOf(credential))) {
      if (leaf.kind !== 'input' || leaf.input.part === 'body' || leaf.input.part === 'path') continue;
      const { input } = leaf;
      input.vouched = true;
      input.credential ??= input;
      if (!scheme) continue;
      const fitsScheme = scheme.type !== 'http' || input.name.toLowerCase() === 'authorization';
      if (fitsScheme) input.credential.scheme = scheme;
    }
    return this.when(credential, () => this.either(accepted, refused), refused);
  }

  hasCredential(): boolean {
    return this.run.state.known.credentials.every((option) => option.length > 0);
  }

  parses(mediaTypes: string[], raw?: 'binary' | 'text'): void {
    const { exchange } = this.run;
    exchange.parsers.push({
      mediaTypes,
      raw: raw && (raw === 'text' ? STRING : BINARY),
      own: exchange.step?.route === 'own',
    });
  }

  parsesForm(mediaTypes: string[], parsing: FormParsing): void {
    this.run.exchange.parsesForm(mediaTypes, parsing);
  }

  upload(name: string | undefined, upload: Upload): Term {
    if (this.run.exchange.uploads.areForLaterRoute) return term(unknown());
    const root = this.run.exchange.parts.files;
    const input = name === undefined ? root : root.child(name);
    input.upload = upload;
    this.run.exchange.uploads.declare(input, this.run.stack.length === 0);
    input.readAt(this.run.source);
    return term(input.value);
  }

  probe(): Term {
    this.run.spoilTrace();
    return term(new Input('probe', '', this.run.exchange.parts.probe).value);
  }

  learned(probe: Term): ReturnType<Call['learned']> {
    const value = valueOf(probe);
    const rules = value.kind === 'input' ? this.run.state.known.domain(value.input)?.rules : undefined;
    const isShown = rules?.values?.every((each) => typeof each.value === 'string' && this.run.project.isWritten(each));
    return {
      values: isShown ? rules?.values?.map((each) => each.value as string) : undefined,
      patterns: rules?.patterns && [...rules.patterns],
    };
  }

  namesSought(part: 'body' | 'files', visit: (name: Term) => void): string[] {
    const { run } = this;
    run.spoilTrace();
    const name = new Input('probe', '', run.exchange.parts.probe);
    name.naming = { part: run.exchange.parts[part], compared: [] };
    const explore = (): Value => {
      visit(term(name.value));
      return run.abandon();
    };
    run.fork(explore, () => UNDEFINED);
    const written = name.naming.compared.filter((each) => run.project.isWritten(each));
    return [...new Set(written.flatMap((each) => stringIn(each) ?? []))];
  }

  respond(status: number, body?: Term, headers: string[] = []): Term {
    const { run } = this;
    run.spoilTrace();
    for (const name of headers) run.exchange.setHeader(literal(name), UNDEFINED);
    setStatus(run, literal(status));
    if (status >= 300 && status < 400) redirect(run, literal(status));
    else sendValue(run, valueOf(body), 'text/plain');
    return undefined;
  }

  document(spec: DocSpec): void {
    this.run.specs.push({ spec, source: { ...this.run.source, by: 'schema' } });
  }
}
