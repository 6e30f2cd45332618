// Keeps the app from ending the command's process.
import { messageOf } from '../diagnostics';

/** Taken before the app loads. */
const realExit = process.exit.bind(process);
const CRASHES = ['uncaughtException', 'unhandledRejection'];

export function exit(status: number): never {
  // An exit listener of the app's could set another status.
  process.exit = () => realExit(status);
  process.on('exit', () => {
    process.exitCode = status;
  });
  return realExit(status);
}

/** `onMishap` hears of each crash and each attempt to exit. */
export function catchMishaps(onMishap: (error: unknown) => void): void {
  process.exit = (status) => {
    const error = new Error(`it called process.exit(${status ?? ''}). What it printed above may say why.`);
    const caller = /([^\s(]+:\d+):\d+\)?$/.exec(error.stack?.split('\n')[2] ?? '')?.[1];
    if (caller) error.message = error.message.replace(/\)\. /, () => `) at ${caller}. `);
    onMishap(error);
    // The app counts on nothing after this call being run.
    throw error;
  };
  // The app's own listeners are passed over: they would exit, and hide the cause.
  const emit = process.emit.bind(process) as (event: string, ...args: unknown[]) => boolean;
  process.emit = ((event: string, ...args: unknown[]): boolean => {
    if (!CRASHES.includes(event)) return emit(event, ...args);
    onMishap(args[0]);
    return true;
  }) as typeof process.emit;
}

/** A refused connection often has no message of its own, only a code or the errors that it gathers. */
export function causeOf(error: unknown): string {
  // Only the stack says where a syntax error is.
  const place = error instanceof SyntaxError ? /^.+:\d+(?=\n)/.exec(error.stack ?? '')?.[0] : undefined;
  if (place) return `${messageOf(error)} at ${place}`;
  const { errors, cause, code, name } = Object(error) as Partial<AggregateError> & { code?: string };
  const inner: unknown = (Array.isArray(errors) ? errors[0] : undefined) ?? cause;
  return messageOf(error) || (inner === undefined ? '' : messageOf(inner)) || (code ?? name ?? 'no reason was given');
}
