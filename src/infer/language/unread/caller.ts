// What unread code learns of who is calling. With that it may sign the caller in, or refuse a guest.
import type { Value } from '../../values/values';
import type { Run } from '../run';

/** The last name of a call that asks for a permission, as in `acl.isAllowed` and `plugin.allow_publish`. */
const PERMISSION_CHECK =
  /(?:^|\.)(?:can(?:not)?(?:[A-Z_]\w*)?|\w*(?:[Aa]llow|[Pp]ermi|[Aa]uthori[sz]e|[Ee]nforce|(?:has|check)Access)\w*)\(\)$/;

export function noteCaller(run: Run, name: string, args: Value[]): void {
  const { exchange, unread } = run;
  const hasHeaders = args.some((arg) => holdsHeaders(run, arg));
  if (hasHeaders) unread.note(exchange.position, 'take a credential');
  const mayBeGuest = run.state.known.credentials.some((option) => option.length === 0);
  const isCheck = PERMISSION_CHECK.test(name);
  const inGuard = !exchange.inLastHandler;
  if (!mayBeGuest || exchange.failed || !(isCheck || inGuard)) return;
  if (inGuard) unread.note(exchange.position, 'sway a guard');
  if (!hasHeaders && !holdsIdentity(run, args)) return;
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
  const left = [request, locals].flatMap((holder) => recordsIn(run, holder));
  return [...left, ...left.flatMap((each) => recordsIn(run, each))].some((each) => handed.includes(each));
}

function isRecord(value: Value): boolean {
  return value.kind === 'unknown' || (value.kind === 'object' && !value.role);
}

function recordsIn(run: Run, holder: Value): Value[] {
  if (holder.kind !== 'object' && holder.kind !== 'unknown') return [];
  return [...(holder.props?.values() ?? [])].flatMap((cell) => run.leaves(run.read(cell))).filter(isRecord);
}
