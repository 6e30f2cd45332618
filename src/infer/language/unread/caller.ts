// What unread code learns of who is calling. With that it may sign the caller in, or refuse a guest.
import type { Made, Unknown, Value } from '../../values/values';
import type { Run } from '../run';

const HEADERS = new Set(['header', 'cookie', 'header/.cookie']);

/** `isCheck` is for a call whose name says that it checks a permission. */
export function noteCaller(run: Run, args: Value[], isCheck = false): void {
  const { exchange, unread } = run;
  const hasHeaders = args.some((arg) => holdsHeaders(run, arg));
  if (hasHeaders) unread.note(exchange.position, 'take a credential');
  const mayBeGuest = run.state.known.credentials.some((option) => option.length === 0);

  const inGuard = !exchange.inLastHandler;
  if (!mayBeGuest || exchange.failed || !(isCheck || inGuard)) return;
  if (inGuard) unread.note(exchange.position, 'sway a guard');
  if (!hasHeaders && !args.some((arg) => run.leaves(arg).some(isInRequest))) return;
  if (isCheck) unread.note(exchange.position, 'check a permission');
  if (inGuard) unread.note(exchange.position, 'judge the caller');
}

/** The request, its headers or its cookies, by themselves or in an object such as `{ headers }`. */
function holdsHeaders(run: Run, value: Value, depth = 0): boolean {
  if (value === run.exchange.request) return true;
  if (value.kind === 'input') return HEADERS.has(value.input.path) && (value.view === 'raw' || value.input.depth > 0);
  if (value.kind !== 'object' || value.role || depth > 1) return false;
  const held = [...value.props.values()].map((cell) => run.read(cell));
  const spread = value.spreads?.map((each) => each.value) ?? [];
  return [...held, ...spread].some((each) => holdsHeaders(run, each, depth + 1));
}

function isRecord(value: Value): value is Made | Unknown {
  return value.kind === 'unknown' || (value.kind === 'object' && !value.role);
}

/** Whether it is what middleware left on the request, such as `req.user`, or a field of that. */
function isInRequest(value: Value): boolean {
  return isRecord(value) && value.inRequest !== undefined;
}

/** Notes that a value has become a property of `holder`. */
export function noteHeld(run: Run, holder: Value, value: Value): void {
  const isRequest = holder === run.exchange.request || holder === run.exchange.locals;
  if (!isRequest && !(isRecord(holder) && holder.inRequest === 'record')) return;
  for (const record of run.leaves(value).filter(isRecord)) {
    record.inRequest = isRequest ? 'record' : (record.inRequest ?? 'field');
    if (isRequest) record.props?.forEach((cell) => noteHeld(run, record, run.read(cell)));
  }
}
