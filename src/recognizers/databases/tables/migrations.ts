// Reads a migration's `up` with the interpreter. The file is neither loaded nor run.
import { dirname, resolve } from 'node:path';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { Exchange } from '../../../infer/http/exchange';
import { functionFromText } from '../../../infer/language/live/module-text';
import { Run } from '../../../infer/language/run';
import { parseFunction } from '../../../infer/source/syntax';
import { UNDEFINED } from '../../../infer/values/values';
import { Unready } from '../../../pacer';
import { applyModel } from '../../call';
import { runOf, term } from '../../terms';
import { rawText } from '../builders/knex';
import { EXECUTE, SQL_TAG } from '../builders/kysely-expressions';
import { callable, type Methods, standIn } from '../clients/client';
import { fragment, textIn } from '../clients/query-text';
import type { Dialect } from '../relational/tables';
import { transform } from './embedded-sucrase';
import { type Exists, Journal, only, type Step } from './journal';
import { knexSchema } from './knex-schema';
import { kyselySchema } from './kysely-schema';

export interface Module {
  path: string;
  text: string;
}

export interface Surroundings {
  /** Any run of the build, whose route and project the reading borrows. */
  run: Run;
  dialect: Dialect;
  exists: Exists;
  /** The text of another file of the project, for what a migration imports. */
  textAt(path: string): string | undefined;
}

const ENDINGS = ['', '.js', '.ts', '.cjs', '.mjs', '/index.js', '/index.ts'];
const MAX_MODULES = 30;
/** How other tools' migrations hand over plain SQL. */
const RUNS_TEXT = ['query', 'runSql', 'sql', 'exec', 'execute', 'run'];
/** Their own ways to change a table are not read. */
const OTHER_TOOLS = [
  'createTable',
  'renameTable',
  'alterColumn',
  'changeColumn',
  'addColumn',
  'addColumns',
  'dropColumn',
  'dropColumns',
  'removeColumn',
  'renameColumn',
];

class Unreadable extends Error {}

function moduleFunction(call: Call, { path, text }: Module): Term {
  const transforms = /\.[cm]?ts$/.test(path) ? ['typescript', 'imports'] : ['imports'];
  const { code } = transform(text, { transforms, disableESTransforms: true });
  const parsed = parseFunction(`function (exports, require, module) {${code}\n}`);
  if (!parsed) throw new Unreadable();
  return term(functionFromText(runOf(call), parsed));
}

function exportsOf(call: Call, module: Module, surroundings: Surroundings, loaded = new Map<string, Term>()): Term {
  const holder = call.object({ exports: call.object({}) });
  loaded.set(module.path, holder);
  const require: CallModel = (inner) => {
    const id = String(inner.data(inner.args[0]));
    if (id === 'kysely') return call.object({ __esModule: true, sql: callable(call, SQL_TAG['@@tag']!, SQL_TAG) });
    if (!id.startsWith('.') || loaded.size > MAX_MODULES) return call.any();
    const stems = [id, id.replace(/\.js$/, '')].map((stem) => resolve(dirname(module.path), stem));
    for (const path of stems.flatMap((stem) => ENDINGS.map((ending) => stem + ending))) {
      if (loaded.has(path)) return call.get(loaded.get(path), 'exports');
      const text = surroundings.textAt(path);
      if (text !== undefined) return exportsOf(call, { path, text }, surroundings, loaded);
    }
    return call.any();
  };
  call.invoke(moduleFunction(call, module), call.get(holder, 'exports'), call.fn(require), holder);
  return call.get(holder, 'exports');
}

/** Stands for knex, for Kysely's database, or for another tool's client. */
function databaseOf(journal: Journal, isKysely: boolean): Term {
  const { call } = journal;
  const runText: CallModel = (inner) => {
    journal.add(only(textIn(inner, inner.args[0])));
    const callback = inner.args.at(-1);
    if (inner.isFunction(callback)) inner.invoke(callback, null);
    return call.promise(() => call.any());
  };
  const unreadable: CallModel = () => {
    throw new Unreadable();
  };
  const methods: Methods = {
    ...Object.fromEntries(RUNS_TEXT.map((name) => [name, runText])),
    ...Object.fromEntries(OTHER_TOOLS.map((name) => [name, unreadable])),
    // It is a statement or the value of a default, and only the first kind says anything as a definition.
    raw(inner) {
      const text = rawText(inner);
      journal.add(only(text));
      return fragment(call, () => text);
    },
    transaction: ({ args }) =>
      isKysely
        ? standIn(call, { execute: (inner) => inner.invoke(inner.args[0], database) })
        : call.invoke(args[0], database),
    [EXECUTE](inner) {
      journal.add(journal.raw(inner.args[0]));
      return call.promise(() => call.any());
    },
  };
  const computed: CallModel = () => fragment(call, () => ['made()']);
  const properties = {
    schema: () => (isKysely ? kyselySchema(journal) : knexSchema(journal)),
    fn: () => standIn(call, { now: computed, uuid: computed }),
  };
  const database: Term = callable(
    call,
    () => call.any(),
    methods,
    properties,
    () => call.any(),
  );
  return database;
}

/** The object that has `up`: the module, its default export, or an instance of its one class. */
function migrationIn(call: Call, exported: Term): Term {
  const candidates = [exported, ...call.entries(exported).map(([, each]) => each)];
  const found = [
    ...candidates,
    ...candidates.filter((each) => call.isFunction(each)).map((type) => call.get(type, 'prototype')),
  ];
  return found.find((each) => call.isFunction(call.get(each, 'up')));
}

/** Undefined if it could not be read. A file with no `up` has no steps. */
export function stepsOf(module: Module, surroundings: Surroundings): Step[] | undefined {
  const { run: lender, dialect, exists } = surroundings;
  const run = new Run(lender.analysis, lender.route, (made) => new Exchange(made, lender.exchange.dialect));
  let steps: Step[] | undefined;
  const read: CallModel = (call) => {
    const journal = new Journal(call, dialect, exists);
    const migration = migrationIn(call, exportsOf(call, module, surroundings));
    const database = databaseOf(journal, /\.execute\((?:db|trx)?\)/.test(module.text));
    // Older versions of knex pass Promise, and other tools a callback.
    const second = /\bup\b[^(]*\(\s*\w+\s*,\s*Promise/.test(module.text)
      ? call.live(Promise)
      : call.fn(() => undefined);
    if (migration !== undefined) call.await(call.method(migration, 'up', database, second));
    if (!run.state.dead) steps = journal.steps();
  };
  try {
    applyModel(read, run, UNDEFINED, []);
  } catch (error) {
    if (error instanceof Unready) throw error;
    return undefined; // a syntax error, or more steps than the limit allows
  }
  return steps;
}
