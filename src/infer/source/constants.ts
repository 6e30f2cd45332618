import { memo } from '../../memo';
import type { Value } from '../values/values';

export function isConstant(value: Value): boolean {
  return value.kind === 'literal' || value.kind === 'live';
}

/** What was read from the running program and is the same for every route, by holder and name. */
export class Constants {
  private readonly byHolder = new Map<object, Map<string, Value>>();

  get(holder: object, name: string): Value | undefined {
    return this.byHolder.get(holder)?.get(name);
  }

  /** An unknown is not kept: each run learns about its own. */
  keep(holder: object, name: string, value: Value): Value {
    if (isConstant(value)) memo(this.byHolder, holder, () => new Map<string, Value>()).set(name, value);
    return value;
  }
}
