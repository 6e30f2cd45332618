// The code that counts as a route's own: the app's, and that of the project which its handler comes from.
import type { AnyFunction } from '../../closure/reflect';
import { APP, RUNTIME, type Scripts } from '../../closure/scripts';
import type { Vocabulary } from '../../closure/vocabulary';
import { memo } from '../../memo';
import type { Schema } from '../../schema/schema';
import type { Literal } from '../values/values';
import { Constants } from './constants';

export type Question =
  'spells' | 'names' | 'fills' | 'indexes' | 'toggles' | 'assigns' | 'exportsVariable' | 'throws' | 'matchesWith';

export class Project {
  readonly packageName: string;
  readonly variables = new Constants();
  readonly members = new Constants();
  /** The shape of a row, for each list of an imported file. */
  readonly importedShapes = new Map<object, Schema>();
  private readonly owned = new Map<AnyFunction, boolean>();
  private vocabularies?: Vocabulary[];

  /** `handler` is any of the project's handlers. */
  constructor(
    private readonly scripts: Scripts,
    private readonly handler: AnyFunction,
  ) {
    this.packageName = scripts.packageOf(handler);
  }

  owns(fn: AnyFunction): boolean {
    return memo(this.owned, fn, () => this.holds(fn));
  }

  /** Asks the app's scripts, and those of the handler's package. */
  mentions(question: Question, text: string): boolean {
    this.vocabularies ??= [...new Set([APP, this.packageName])].map((name) => this.scripts.vocabulary(name));
    return this.vocabularies.some((vocabulary) => vocabulary[question](text));
  }

  isWritten({ basis }: Literal): boolean {
    return basis?.every((text) => this.mentions('names', text)) ?? true;
  }

  isPublishable({ basis, secret }: Literal): boolean {
    return !secret && (basis?.every((text) => this.mentions('spells', text)) ?? true);
  }

  private holds(fn: AnyFunction): boolean {
    if (this.scripts.sameScript(fn, this.handler)) return true;
    const name = this.scripts.packageOf(fn);
    if (name === APP) return true;
    return name !== RUNTIME && projectOf(name) === projectOf(this.packageName);
  }
}

/** One project often publishes `shop`, `@shop/core` and `@shop/auth`. */
function projectOf(packageName: string): string {
  return packageName.startsWith('@') ? packageName.slice(1, packageName.indexOf('/')) : packageName;
}
