import { parseArgs } from 'node:util';
import { messageOf } from '../diagnostics';
import type { Edition } from '../document/provider';
import type { Options } from '../options/options';
import { Secrets } from '../secrets/environment';
import { exportDocument, type Print } from './export';
import type { Frameworks } from './frameworks';
import { loadApp } from './load';
import { exit } from './mishaps';
import { reportText } from './report';
import { UsageError } from './usage-error';

const HELP = `routelens: the OpenAPI document of an Express or Fastify app

Usage:
  routelens export <module> [options]   write the document
  routelens report <module>             show what is known of each route, and the diagnostics

<module> exports the app, its server, a Fastify plugin or a function that makes the app,
or is a server script that calls listen.
It is run, but does not get to listen. The options that it gives to openapi() apply.
TypeScript is run by the project's own tsx or ts-node, or else by Node.

Options of both:
  --database                  read the tables from the database's catalog, through the app's client

Options of export:
  -o, --out <file>            write to a file and not to standard output
  --format <json|yaml>        by default from the file's extension, or else json
  --openapi-version <V>       2.0, 3.0, 3.1 or 3.2
  --document <name>           which of the app's documents; by default the first
  --check                     write nothing; compare with the --out file and list what differs

Exit status: 0 done, 1 --check found a difference, 2 an error.
`;

const OPTIONS = {
  out: { type: 'string', short: 'o' },
  format: { type: 'string' },
  'openapi-version': { type: 'string' },
  document: { type: 'string' },
  check: { type: 'boolean' },
  database: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

function unknownCommand(command: string | undefined): string {
  if (command === undefined) return 'Give a command: export or report.';
  return `"${command}" is not a command. Use export or report.`;
}

function failure(error: unknown): string {
  const problem = messageOf(error).replace(/^routelens: /, '');
  const hint = error instanceof UsageError ? '\nSee routelens --help.' : '';
  return `routelens: ${problem}${hint}`;
}

export async function main(argv: string[], frameworks: Frameworks): Promise<never> {
  guardOutput(process.stdout);
  guardOutput(process.stderr);
  const write = process.stdout.write.bind(process.stdout);
  const print = (text: string): Promise<unknown> => new Promise((resolve) => write(text, resolve));
  let status: number;
  try {
    status = await run(argv, frameworks, print);
  } catch (error) {
    console.error(failure(error));
    status = 2;
  }
  // The app may hold timers and connections.
  await new Promise((resolve) => process.stderr.write('', resolve));
  return exit(status);
}

/** Returns the exit status. */
async function run(argv: string[], frameworks: Frameworks, print: Print): Promise<number> {
  const { values, positionals } = parse(argv);
  const [command, module, extra] = positionals;
  if (values.help || command === 'help') {
    await print(HELP);
    return 0;
  }
  if (command !== 'export' && command !== 'report') throw new UsageError(unknownCommand(command));
  if (module === undefined || extra !== undefined) {
    throw new UsageError(`${command} takes one module, such as src/app.js.`);
  }
  // Whatever the app logs while it starts must not end up in the document.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  const shared = { onDiagnostic: undefined, ...(values.database && { database: true }) };
  const build = async (options: Options<never>): Promise<Edition> =>
    frameworks.editionOf(await loadApp(module, frameworks), { ...options, ...shared });
  if (command === 'export') return exportDocument(build, values, print);
  await print(await reportText(await build({})));
  return 0;
}

/**
 * The app logs through these too. The environment is read at each write, since the app may add to it while it loads.
 */
function guardOutput(stream: NodeJS.WriteStream): void {
  const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const secrets = new Secrets();
    const text = typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString();
    return write(secrets.showIn(text) ? secrets.redact(text) : chunk, ...rest);
  };
}

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const firstSentence = messageOf(error).split('. ')[0]!;
    throw new UsageError(firstSentence.replace(/\.?$/, '.'));
  }
}
