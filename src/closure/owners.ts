// An arrow function's `this` is not among its scopes, so a class-field handler's instance is searched for.
import { getHeapStatistics } from 'node:v8';
import type { Inspector } from './inspector';
import { type AnyFunction, entriesOf, isFunction, isNative, isReadable, ownDescriptor, prototypeOf, sourceOf } from './reflect';

/** A heap walk stalls the server in proportion to the heap, so above this size the owner stays unknown. */
const MAX_HEAP_BYTES = 512 * 2 ** 20;
const MAX_FIELDS = 500;

export class Owners {
  private inHeap?: Map<unknown, object[]>;
  private readonly classes = new Map<object | undefined, string>();

  constructor(private readonly inspector: Inspector | undefined) {}

  find(fn: AnyFunction, scopes: Record<string, unknown>[]): object | undefined {
    const source = sourceOf(fn);
    const nearby = scopes.flatMap((scope) => entriesOf(scope).map(([, value]) => value));
    const owner = nearby.find((value): value is object => this.isInstance(value) && fieldsOf(value).includes(fn) && this.defines(value, source));
    if (owner) return owner;
    // A wrapped field, `list = wrap(() => this.x)`, is held by no instance; its class's only instance is the owner.
    const holders = (this.inHeap ??= this.indexHeap());
    const direct = holders.get(fn)?.find((holder) => this.defines(holder, source));
    if (direct) return direct;
    const instances = [...this.classes].flatMap(([prototype, text]) => (text.includes(source) ? (holders.get(prototype) ?? []) : []));
    return instances.length === 1 ? instances[0] : undefined;
  }

  /** Whether the function was written inside one of the instance's classes, and not merely handed to it. */
  private defines(instance: object, source: string): boolean {
    for (let prototype = prototypeOf(instance); prototype; prototype = prototypeOf(prototype)) {
      if (this.classSource(prototype).includes(source)) return true;
    }
    return false;
  }

  private isInstance(value: unknown): value is object {
    return isReadable(value) && !isFunction(value) && this.classSource(prototypeOf(value)) !== '';
  }

  private classSource(prototype: object | undefined): string {
    let source = this.classes.get(prototype);
    if (source === undefined) {
      const constructor: unknown = ownDescriptor(prototype, 'constructor')?.value;
      source = isNative(constructor) || !sourceOf(constructor).includes('=>') ? '' : sourceOf(constructor);
      this.classes.set(prototype, source);
    }
    return source;
  }

  /** Instances of classes that contain arrows, by each function that they hold and by their prototype. */
  private indexHeap(): Map<unknown, object[]> {
    const holders = new Map<unknown, object[]>();
    if (!this.inspector || getHeapStatistics().used_heap_size > MAX_HEAP_BYTES) return holders;
    for (const object of this.inspector.descendants(Object.prototype)) {
      if (!this.isInstance(object) || ownDescriptor(object, 'constructor')) continue;
      for (const key of [prototypeOf(object), ...fieldsOf(object).filter(isFunction)]) {
        if (!holders.get(key)?.push(object)) holders.set(key, [object]);
      }
    }
    return holders;
  }
}

function fieldsOf(object: object): unknown[] {
  return ArrayBuffer.isView(object) || Array.isArray(object) ? [] : entriesOf(object).slice(0, MAX_FIELDS).map(([, value]) => value);
}
