// express-unless 2, which is `.unless()` on express-jwt and others.
import { copyRegExp, isFunction, isList, isPlainObject, itemsOf, labelOf, read } from '../../closure/reflect';
import type { Recognizer, Term } from '../../contracts/recognizer';
import { boundedMatch } from '../../regexp/bounded-match';

function listOf(value: unknown): unknown[] {
  if (isList(value)) return itemsOf(value);
  return value === undefined ? [] : [value];
}

function exempts(rule: unknown, method: string, url: string): boolean {
  const regExp = copyRegExp(rule);
  if (regExp) return Boolean(boundedMatch(regExp, url));
  if (!isPlainObject(rule)) return rule === url;
  const methods = listOf(read(rule, 'method') ?? read(rule, 'methods'));
  return exempts(read(rule, 'url'), method, url) && (methods.length === 0 || methods.includes(method));
}

export const expressUnless: Recognizer = {
  name: 'express-unless',
  function(fn, { source, captured }) {
    if (!source.includes('.useOriginalUrl') || !source.includes('.custom')) return undefined;
    const values = captured(fn);
    const options = values.find((value) => typeof read(value, 'useOriginalUrl') === 'boolean');
    const middleware = values.findLast(isFunction);
    const custom = read(options, 'custom');
    return (call) => {
      const url = read(options, 'useOriginalUrl') ? call.route.url : labelOf(call.data(call.get(call.request, 'path')));
      const isExempt =
        listOf(read(options, 'path')).some((rule) => exempts(rule, call.route.method, url)) ||
        listOf(read(options, 'method')).includes(call.route.method);
      const skip: Term = isExempt || (isFunction(custom) && call.await(call.invoke(call.live(custom), call.request)));
      call.when(
        skip,
        () => call.next(),
        () => call.invoke(call.live(middleware), ...call.args),
      );
    };
  },
};
