// The docs are served from `onRequest`, so that hooks added after the plugin do not cover them. The hooks of the later
// stages that were added before it must, and are run here as Fastify 4 and 5 run them.
import type { FastifyReply, FastifyRequest } from 'fastify';

type Done = (error?: unknown) => void;
type Hook = (this: object, ...args: unknown[]) => unknown;
export type Guard = (request: FastifyRequest, reply: FastifyReply, done: Done) => unknown;

const STAGES = ['preParsing', 'preValidation', 'preHandler'];

/**
 * The hooks that an instance has now for the stages after `onRequest`. Undefined if this Fastify keeps them elsewhere.
 */
export function guardsOf(instance: object): Guard[] | undefined {
  // Fastify's own object, read at start-up, when src/closure is not loaded.
  const symbol = Object.getOwnPropertySymbols(instance).find(({ description }) => description === 'fastify.hooks');
  const hooks = symbol && (instance as Record<symbol, Record<string, unknown> | undefined>)[symbol];
  const lists = STAGES.map((stage) => hooks?.[stage]);
  if (!lists.every(Array.isArray)) return undefined;
  const [parsing = [], ...later] = lists as Hook[][];
  return [...parsing.map(parsingGuard), ...later.flat().map(laterGuard)];
}

function parsingGuard(hook: Hook): Guard {
  return (request, reply, done) => hook.call(request.server, request, reply, request.raw, done);
}

function laterGuard(hook: Hook): Guard {
  return (request, reply, done) => hook.call(request.server, request, reply, done);
}

/** Resolves to false if a guard has answered, and rejects with a guard's error. */
export async function passes(guards: Guard[], request: FastifyRequest, reply: FastifyReply): Promise<boolean> {
  const status = reply.statusCode;
  for (const guard of guards) {
    const failure = await new Promise<unknown>((done) => {
      const result = guard(request, reply, done) as PromiseLike<unknown> | undefined;
      result?.then?.(
        () => done(undefined),
        (error: unknown) => done(error || new Error('A hook rejected without a reason.')),
      );
    });
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- the app's error handler gets what its hook gave
    if (failure) throw failure;
    // An async `onSend` hook may still be holding the guard's answer back.
    const isRefusing = reply.statusCode !== status && reply.statusCode >= 300;
    if (reply.sent || isRefusing) return false;
  }
  return true;
}
