// What the parsers that a handler drives by itself have in common: they report each part of a form as an event.
import type { Call, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';

export interface FormEvents {
  maxBytes?: number;
  /** What a `file` listener gets after the field's name. */
  fileArguments(call: Call, file: Term): Term[];
  /** What an `error` listener may get. */
  errors(call: Call): Term[];
}

const LAST_EVENTS = new Set<unknown>(['close', 'finish', 'end']);

/** One parser's listeners. Each is read where it is added, except that the end waits for the parts. */
export class FormEmitter {
  private readonly waiting: Term[] = [];
  private mayEnd = false;

  constructor(private readonly events: FormEvents) {}

  /** The parser is given the request. */
  start(call: Call): void {
    this.declare(call);
    this.mayEnd = true;
    for (const listener of this.waiting.splice(0)) call.invoke(listener);
  }

  declare(call: Call): void {
    call.parsesForm(['multipart/form-data'], { isExclusive: true });
    call.upload(undefined, { maxBytes: this.events.maxBytes, anyName: true });
  }

  listen(call: Call): void {
    const [name, listener] = call.args;
    const event = call.data(name);
    if (event === 'field') return reportFields(call, listener);
    if (event === 'file') return this.reportFiles(call, listener);
    if (event === 'error') return this.reportErrors(call, listener);
    if (!LAST_EVENTS.has(event)) return perhaps(call, () => call.invoke(listener, call.any(), call.any()));
    if (this.mayEnd) call.invoke(listener);
    else this.waiting.push(listener);
  }

  private reportFiles(call: Call, listener: Term): void {
    const { maxBytes } = this.events;
    const report = (name: Term, file: Term): Term =>
      call.invoke(listener, name, ...this.events.fileArguments(call, file));
    this.declare(call);
    this.mayEnd = true;
    const names = call.namesSought('files', (name) => report(name, call.any(undefined, { truthy: true })));
    for (const name of names) {
      const file = call.upload(name, { maxCount: 1, maxBytes });
      ifSent(call, file, () => report(name, file));
    }
    if (names.length > 0) return;
    const anyFile = call.upload('file', { maxCount: 1, maxBytes, anyName: true });
    ifSent(call, anyFile, () => report(call.any(STRING), anyFile));
  }

  private reportErrors(call: Call, listener: Term): void {
    const fail = (error: Term) => (): Term => call.invoke(listener, error);
    call.either(() => undefined, ...this.events.errors(call).map(fail));
  }
}

function reportFields(call: Call, listener: Term): void {
  const report = (name: Term, value: Term): Term => call.invoke(listener, name, value, call.any());
  const names = call.namesSought('body', (name) => report(name, call.any(STRING)));
  for (const name of names) {
    const field = call.input('body', name);
    ifSent(call, field, () => report(name, field));
  }
}

function ifSent(call: Call, input: Term, body: () => Term): void {
  call.when(input, body, () => undefined);
}

function perhaps(call: Call, body: () => Term): void {
  call.either(body, () => undefined);
}
