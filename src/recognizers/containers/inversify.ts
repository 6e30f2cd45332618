// Inversify's `container.get`. Version 6 keeps its bindings in plain fields, and later ones in private fields.
import { metadataOf } from '../../closure/library-calls';
import { entriesOf, isFunction, itemsOf, mapEntriesOf, mapGet, read } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { type Lookup, type Provide, resolving, withProperties } from './providers';

interface Dependencies {
  parameters: unknown[];
  properties: [name: unknown, token: unknown][];
}

const BINDINGS = ['#serviceReferenceManager', 'bindingService', '#bindingMaps', '#relationToModelsMaps', 'serviceId'];
const METHODS = ['bind', 'isBound', 'unbindAll', 'snapshot'];

function dependenciesOf(type: unknown): Dependencies {
  const current = metadataOf(type, '@inversifyjs/core/classMetadataReflectKey');
  if (current) {
    return {
      parameters: itemsOf(read(current, 'constructorArguments')).map((each) => read(each, 'value')),
      properties: mapEntriesOf(read(current, 'properties')).map(([name, each]) => [name, read(each, 'value')]),
    };
  }
  const tokenIn = (tags: unknown): unknown =>
    read(
      itemsOf(tags).find((tag) => read(tag, 'key') === 'inject'),
      'value',
    );
  const tagged = metadataOf(type, 'inversify:tagged');
  return {
    parameters: itemsOf(metadataOf(type, 'design:paramtypes')).map(
      (each, index) => tokenIn(read(tagged, index)) ?? each,
    ),
    properties: entriesOf(metadataOf(type, 'inversify:tagged_props')).map(([name, tags]) => [name, tokenIn(tags)]),
  };
}

function instanceOf(call: Call, type: unknown, lookUp: Lookup): Term {
  const { parameters, properties } = dependenciesOf(type);
  const instance = call.instantiate(call.live(type), ...parameters.map(lookUp));
  return withProperties(
    call,
    instance,
    properties.map(([name, token]) => [name, lookUp(token)]),
  );
}

function providerFor(container: object): Provide {
  return (call, token, lookUp) => {
    const bindings =
      read(container, '_bindingDictionary', '_map') ?? call.data(call.get(call.live(container), ...BINDINGS));
    const [binding, rival] = itemsOf(mapGet(bindings, token));
    if (rival) return undefined;
    if (!binding) return isFunction(token) ? instanceOf(call, token, lookUp) : undefined;
    const kind = read(binding, 'type');
    const cache = read(binding, 'cache');
    const isPlain = read(cache, 'isRight') === undefined;
    const built = isPlain ? cache : read(cache, 'value');
    if (built !== undefined && built !== null) return call.live(built);
    if (kind === 'ConstantValue') return call.live(read(binding, 'value'));
    return kind === 'Instance' ? instanceOf(call, read(binding, 'implementationType'), lookUp) : undefined;
  };
}

export const inversify: Recognizer = {
  name: 'Inversify',
  method(receiver, name) {
    const isLookup = name === 'get' || name === 'getAsync';
    if (!isLookup || !METHODS.every((method) => isFunction(read(receiver, method)))) return undefined;
    return resolving(providerFor(receiver));
  },
};
