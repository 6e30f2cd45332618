// tsyringe's `container.resolve`.
import { types } from 'node:util';
import { hasOwn, isFunction, itemsOf, mapGet, read } from '../../closure/reflect';
import type { Inspection, Recognizer } from '../../contracts/recognizer';
import { type Provide, resolving } from './providers';

const isContainer = (value: unknown): boolean => types.isMap(read(value, '_registry', '_registryMap'));

function registrationOf(container: unknown, token: unknown): unknown {
  if (!isContainer(container)) return undefined;
  const own = itemsOf(mapGet(read(container, '_registry', '_registryMap'), token)).at(-1);
  return own ?? registrationOf(read(container, 'parent'), token);
}

/** The map from each injectable class to its parameters, which the module keeps beside the container. */
function parameterTable(container: object, { captured }: Inspection): unknown {
  const reachable = captured(read(container, 'construct')).flatMap((each) => [each, read(each, 'typeInfo')]);
  return reachable.find((each) => types.isMap(each));
}

function providerFor(container: object, parameters: unknown): Provide {
  return (call, token, lookUp) => {
    const registration = registrationOf(container, token);
    const provider = read(registration, 'provider');
    const built = read(registration, 'instance') ?? read(provider, 'useValue');
    if (built !== undefined) return call.live(built);
    if (hasOwn(provider, 'useToken')) return lookUp(read(provider, 'useToken'));
    if (hasOwn(provider, 'useFactory'))
      return call.invoke(call.live(read(provider, 'useFactory')), call.live(container));
    const type = registration ? read(provider, 'useClass') : token;
    if (!isFunction(type)) return undefined;
    const tokens = itemsOf(mapGet(parameters, type)).map((each) =>
      hasOwn(each, 'token') ? read(each, 'token') : each,
    );
    return call.instantiate(call.live(type), ...tokens.map(lookUp));
  };
}

export const tsyringe: Recognizer = {
  name: 'tsyringe',
  method(receiver, name, inspection) {
    const isModelled = name === 'resolve' || name === 'createChildContainer';
    if (!isModelled || !isContainer(receiver)) return undefined;
    if (name === 'createChildContainer') return (call) => call.self;
    return resolving(providerFor(receiver, parameterTable(receiver, inspection)));
  },
};
