import type { Call, CallModel, Term } from '../contracts/recognizer';

/**
 * A factory's text contains its middleware's, so a mark matches both. This tells them apart by the first argument.
 * `model` gets the factory's options when the middleware is made inside a handler, and otherwise undefined.
 */
export function middlewareOrFactory(model: (call: Call, options: unknown) => Term | void): CallModel {
  return (call) => {
    if (call.args[0] === call.request) return model(call, undefined);
    const options = call.data(call.args[0]);
    return call.fn((inner) => model(inner, options ?? {}));
  };
}
