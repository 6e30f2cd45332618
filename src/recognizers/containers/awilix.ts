// awilix's `resolve`, `cradle` and `build`. A scope is read as its container.
import { types } from 'node:util';
import { hasOwn, isFunction, itemsOf, mapGet, read, sourceOf } from '../../closure/reflect';
import type { Call, CallModel, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { type Lookup, lookupWithin, type Provide, resolving } from './providers';

const isContainer = (value: unknown): value is object => hasOwn(value, 'cradle') && types.isMap(read(value, 'cache'));

const isClass = (fn: unknown): boolean => sourceOf(fn).startsWith('class');

function cradleOf(call: Call, lookUp: Lookup): Term {
  return call.any(undefined, { truthy: true, members: (name) => (name.startsWith('@@') ? undefined : lookUp(name)) });
}

class Container {
  constructor(
    private readonly container: object,
    private readonly inspection: Inspection,
  ) {}

  readonly provide: Provide = (call, token, lookUp) => {
    if (typeof token !== 'string' && typeof token !== 'symbol') return undefined;
    const { variable } = this.inspection;
    for (
      let at: unknown = this.container;
      isContainer(at);
      at = variable(read(at, 'getRegistration'), 'parentContainer')
    ) {
      const built = read(mapGet(read(at, 'cache'), token), 'value');
      if (built !== undefined) return call.live(built);
      const resolver = read(variable(read(at, 'getRegistration'), 'registrations'), token);
      if (resolver) return this.resolve(call, resolver, lookUp);
    }
    return undefined;
  };

  /** `build` takes a class, a function or a resolver. */
  readonly build: CallModel = (call) => {
    const target = call.data(call.args[0]);
    const lookUp = lookupWithin(call, this.provide, []);
    const built = isFunction(target)
      ? made(call, target, [cradleOf(call, lookUp)])
      : this.resolve(call, target, lookUp);
    return built ?? call.decline;
  };

  private resolve(call: Call, resolver: unknown, lookUp: Lookup): Term | undefined {
    const { variable } = this.inspection;
    const resolve = read(resolver, 'resolve');
    if (!isFunction(resolve)) return undefined;
    if (!sourceOf(resolve).includes('injectionMode')) {
      const [held] = this.inspection.captured(resolve);
      const isAlias = sourceOf(resolve).includes('.resolve(');
      return isAlias ? lookUp(held) : call.live(held);
    }
    const factory = variable(resolve, 'fn');
    const target = variable(factory, 'Type') ?? factory;
    const mode = read(resolver, 'injectionMode') ?? read(this.container, 'options', 'injectionMode');
    if (mode !== 'CLASSIC') return made(call, target, [cradleOf(call, lookUp)], target !== factory);
    const names = itemsOf(variable(resolve, 'dependencies')).map((each) => read(each, 'name'));
    return made(call, target, names.map(lookUp), target !== factory);
  }
}

function made(call: Call, target: unknown, args: Term[], isConstructor = isClass(target)): Term {
  return isConstructor ? call.instantiate(call.live(target), ...args) : call.invoke(call.live(target), ...args);
}

export const awilix: Recognizer = {
  name: 'awilix',
  method(receiver, name, inspection) {
    if (!isContainer(receiver)) return undefined;
    const { provide, build } = new Container(receiver, inspection);
    const models: Record<string, CallModel> = {
      resolve: resolving(provide),
      build,
      createScope: (call) => call.self,
      'get cradle': (call) => cradleOf(call, lookupWithin(call, provide, [])),
    };
    return Object.hasOwn(models, name) ? models[name] : undefined;
  },
};
