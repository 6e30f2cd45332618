// What unread code learns of who is calling. With that it may sign the caller in, or refuse a guest.
import type { Value } from '../../values/values';
import type { Run } from '../run';

import type { CallSite } from './call-sites';

export function noteCaller(run: Run, { isPermissionCheck: isCheck }: CallSite, args: Value[]): void {
  const { exchange, unread } = run;
  const hasHeaders = args.some((arg) => holdsHeaders(run, arg));
  if (hasHeaders) unread.note(exchange.position, 'take a credential');
  const mayBeGuest = run.state.known.credentials.some((option) => option.length === 0);
  
  const inGuard = !exchange.inLastHandler;
  if (!mayBeGuest || exchange.failed || !(isCheck || inGuard)) return;
  if (inGuard) unread.note(exchange.position, 'sway a guard');
  const isNoted = !isCheck && unread.couldAt('judge the caller', exchange.position);
  if (isNoted || (!hasHeaders && !holdsIdentity(run, args))) return;
  if (isCheck) unread.note(exchange.position, 'check a permission');
  if (inGuard) unread.note(exchange.position, 'judge the caller');
}

/** The request, its headers or its cookies, by themselves or in an object such as `{ headers }`. */
function holdsHeaders(run: Run, value: Value, depth = 0): boolean {
  const { request, parts } = run.exchange;
  if (value === request || value === parts.header.value || value === parts.cookie.value) return true;
  if (value.kind === 'input') return value.input === parts.header.children.get('cookie');
  if (value.kind !== 'object' || value.role || depth > 1) return false;
  const held = [...value.props.values()].map((cell) => run.read(cell));
  const spread = value.spreads?.map((each) => each.value) ?? [];
  return [...held, ...spread].some((each) => holdsHeaders(run, each, depth + 1));
}

/** Whether an argument is what middleware left on the request, such as `req.user`, or a field of that. */
function holdsIdentity(run: Run, args: Value[]): boolean {
  const { request, locals } = run.exchange;
  const handed = args.flatMap((arg) => run.leaves(arg)).filter(isRecord);
  if (handed.length === 0) return false;
  const isHanded = (record: Value): boolean => handed.includes(record);
  const isOrHoldsHanded = (record: Value): boolean => isHanded(record) || holdsRecord(run, record, isHanded);
  return holdsRecord(run, request, isOrHoldsHanded) || holdsRecord(run, locals, isOrHoldsHanded);
}

function isRecord(value: Value): boolean {
  return value.kind === 'unknown' || (value.kind === 'object' && !value.role);
}

function holdsRecord(run: Run, holder: Value, passes: (record: Value) => boolean): boolean {
  if ((holder.kind !== 'object' && holder.kind !== 'unknown') || !holder.props) return false;
  for (const cell of holder.props.values()) {
    for (const leaf of run.leaves(run.read(cell))) if (isRecord(leaf) && passes(leaf)) return true;
  }
  return false;
}
