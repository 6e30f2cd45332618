// A route's `constraints`. find-my-way 8 and 9 have strategies for `version` and `host`, which an app may replace.
import { copyRegExp, entriesOf, labelOf, read, textOf } from '../../src/closure/reflect';
import type { Condition } from '../../src/route/route';

export function conditionsOf(constraints: unknown, router: unknown): Condition[] {
  const given = entriesOf(constraints).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => {
    const key = `${name} ${labelOf(value)}`;
    const isBuiltIn = read(router, 'constrainer', 'strategies', name, 'isCustom') !== true;
    if (isBuiltIn && name === 'version') return { key, version: textOf(value) };
    if (isBuiltIn && name === 'host') return { key, host: textOf(value) ?? copyRegExp(value) };
    return { key, custom: name };
  });
}
