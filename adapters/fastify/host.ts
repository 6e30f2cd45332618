// An app for a module that exports only a plugin, made as fastify-cli makes it.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isFunction, read, sourceOf } from '../../src/closure/reflect';

type Fastify = (options: object) => { register(plugin: unknown, options: object): unknown };

const FIRST_PARAMETER = /^(?:async\b\s*)?(?:[^(=]*\(\s*)?([\p{ID_Continue}$]+)/u;
const MAKES_APP = /\b(?:express|fastify)\w*(?:\.default|\.fastify)?['"]?\)?\s*\(/i;
const ANSWERS_AS_EXPRESS = /\bres\.(?:status\([^)]*\)\.)?json\(/;
const INSTANCE_CALL = new RegExp(
  [
    String.raw`^\s*\.\s*(?:register|route|addHook|addSchema|decorate\w*|withTypeProvider|set\w+Handler)\s*[(<]`,
    String.raw`^\s*\.\s*(?:get|post|put|patch|delete|all)\s*(?:<[^(]*>\s*)?\(\s*['"\x60][/*]`,
  ].join('|'),
);

/** A factory takes options where a plugin takes the instance, so what is done with the first parameter tells. */
export function isPlugin(value: unknown): boolean {
  if (!isFunction(value)) return false;
  if (read(value, Symbol.for('skip-override')) !== undefined) return true;
  const source = sourceOf(value);
  const parameter = FIRST_PARAMETER.exec(source)?.[1];
  if (parameter === undefined || value.length === 0) return false;
  if (parameter === 'fastify') return true;
  const body = source.slice(source.indexOf(')'));
  if (MAKES_APP.test(body) || ANSWERS_AS_EXPRESS.test(body)) return false;
  return source.split(parameter).some((after) => INSTANCE_CALL.test(after));
}

export function host(plugin: unknown, serverOptions: unknown, file: string): object {
  // fastify-cli reads this file, so such an app does not. Node has the function from 20.12.
  if (existsSync('.env')) process.loadEnvFile?.();
  const fastify = createRequire(file)('fastify') as Fastify;
  const app = fastify({ ...(serverOptions as object | undefined) });
  app.register(plugin, {});
  return app;
}
