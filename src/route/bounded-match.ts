// The app's patterns are tried on sample text. One that backtracks without end must not hang the server.
import { type Context, createContext, Script } from 'node:vm';
import { isTame } from './regexp-schema';

/** Far above what any pattern needs that a server could route with. */
const TIMEOUT_MS = 500;

const hopeless = new WeakSet<RegExp>();
let sandbox: { context: Context; script: Script } | undefined;

/** `regExp.exec(text)`. A pattern that does not finish matches nothing, as the request would never be answered. */
export function boundedMatch(regExp: RegExp, text: string): RegExpExecArray | null {
  if (isTame(regExp)) return regExp.exec(text);
  if (hopeless.has(regExp)) return null;
  sandbox ??= { context: createContext(), script: new Script('regExp.exec(text)') };
  try {
    return sandbox.script.runInContext(Object.assign(sandbox.context, { regExp, text }), {
      timeout: TIMEOUT_MS,
    }) as RegExpExecArray | null;
  } catch {
    hopeless.add(regExp);
    return null;
  }
}
