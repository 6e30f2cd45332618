// TypeDI's `Container.get`.
import { metadataOf } from '../../closure/library-calls';
import { hasOwn, isFunction, isList, itemsOf, prototypeOf, read } from '../../closure/reflect';
import type { Call, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { type Lookup, type Provide, resolving, withProperties } from './providers';

const isInstance = (value: unknown): boolean =>
  isList(read(value, 'services')) && isFunction(read(value, 'getServiceValue'));

/** What `@Inject()` asks for. Its type may be behind a function, so that classes can refer to each other. */
function injected(call: Call, handler: unknown, lookUp: Lookup, { captured }: Inspection): Term {
  const wrapper = captured(read(handler, 'value')).find((each) => hasOwn(each, 'lazyType'));
  const eager = read(wrapper, 'eagerType');
  if (eager) return lookUp(eager);
  const [thunk] = captured(read(wrapper, 'lazyType'));
  return lookUp(isFunction(thunk) ? call.data(call.invoke(call.live(thunk))) : undefined);
}

function providerFor(instance: unknown, handlers: unknown, inspection: Inspection): Provide {
  return (call, token, lookUp) => {
    const service = itemsOf(read(instance, 'services')).find((each) => read(each, 'id') === token);
    if (!service) return undefined;
    // A service that is not built yet holds a symbol.
    const value = read(service, 'value');
    if (typeof value !== 'symbol' && value !== undefined) return call.live(value);
    const factory = read(service, 'factory');
    if (factory) return isFunction(factory) ? call.invoke(call.live(factory), call.live(instance)) : undefined;

    const type = read(service, 'type');
    const valueFor = (handler: unknown): Term => injected(call, handler, lookUp, inspection);
    const handlersOf = (...owners: unknown[]): unknown[] =>
      itemsOf(handlers).filter((each) => owners.includes(read(each, 'object')));
    const args = itemsOf(metadataOf(type, 'design:paramtypes')).map((parameter, index) => {
      const handler = handlersOf(type).find((each) => read(each, 'index') === index);
      return handler ? valueFor(handler) : lookUp(parameter);
    });
    const prototype = read(type, 'prototype');
    const properties = handlersOf(prototype, prototypeOf(prototype)).map((handler): [unknown, Term] => [
      read(handler, 'propertyName'),
      valueFor(handler),
    ]);
    return withProperties(call, call.instantiate(call.live(type), ...args), properties);
  };
}

export const typedi: Recognizer = {
  name: 'TypeDI',
  method(receiver, name, inspection) {
    const instance = name === 'get' ? read(receiver, 'globalInstance') : undefined;
    return isInstance(instance) ? resolving(providerFor(instance, read(receiver, 'handlers'), inspection)) : undefined;
  },
};
