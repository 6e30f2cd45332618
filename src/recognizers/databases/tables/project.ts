// The tables as the project defines them: in SQL files, in migrations and in its scripts' strings.
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { parseExpressionAt } from 'acorn';
import type { SourceFile } from '../../../closure/source-file';
import type { Run } from '../../../infer/language/run';
import { PARSER_OPTIONS } from '../../../infer/source/syntax';
import { memo } from '../../../memo';
import { type Pausable, whenReady } from '../../../pacer';
import { standsIn } from '../../../secrets/spelling';
import { wordsOf } from '../../../words';
import type { Build } from '../../build';
import type { Driver } from '../clients/driver';
import { withNames } from '../clients/query-text';
import type { Dialect } from '../relational/tables';
import type { Table } from '../relational/types';
import type { Parser } from '../sql/parser';
import { Definitions, type Origin } from './definitions';
import { type Found, inOrder, isSql, packageFolderOf, Search } from './files';
import type { Step } from './journal';
import type { Module } from './migrations';
import { statementsIn } from './scripts';
import { definingStringsIn } from './strings';

/** What is there counts only for tables that nothing else defines. */
const ASIDE =
  /(?:^|\/)(?:_*tests?_*|specs?|e2e|fixtures?|examples?|docs?|backups?|old|archive|dist|build|out)\/|\.(?:test|spec)\./i;
const MIGRATIONS = /^(.*?migrat[^/]*)\//i;
const NUMBERED = /(?:^|\/)v?\d[^/]*$/i;
const UNDOES = /(?:^|[/._-])(?:down|undo|rollback|revert)(?:\.\w+$|\.[^/]*\.sql$|\/)|(?:^|\/)U\d[^/]*__/i;
const DIALECT_WORDS: Record<Dialect, string[]> = {
  postgres: ['postgres', 'postgresql', 'pgsql', 'pg'],
  mysql: ['mysql', 'mariadb'],
  sqlite: ['sqlite', 'sqlite3'],
};
const OTHER_DATABASES = ['mssql', 'sqlserver', 'oracle', 'clickhouse'];
const HAS_UP = /\bup\b/;
const SCHEMA_CALL = /\.schema\s*\.\s*(?:createTable|alterTable|table|withSchema)\w*\(/g;
const MAX_SCHEMA_CALL_LENGTH = 20_000;

function isForAnother(label: string, dialect: Dialect): boolean {
  const words = wordsOf(label);
  const isNamed = (names: string[]): boolean => names.some((name) => words.includes(name));
  return isNamed([...Object.values(DIALECT_WORDS).flat(), ...OTHER_DATABASES]) && !isNamed(DIALECT_WORDS[dialect]);
}

/** The folder whose files are applied one after another, if the file is in one. */
function sequenceOf(label: string): string | undefined {
  return MIGRATIONS.exec(label)?.[1] ?? (isSql(label) && NUMBERED.test(label) ? dirname(label) : undefined);
}

/** `db.schema.createTable(…)` in the server's own code, as a migration of its own. */
function schemaCallsIn({ text, path }: Module): Module[] {
  return [...text.matchAll(SCHEMA_CALL)].flatMap(({ index }) => {
    const source = `db${text.slice(index, index + MAX_SCHEMA_CALL_LENGTH)}`;
    try {
      const { end } = parseExpressionAt(source, 0, { ...PARSER_OPTIONS, allowAwaitOutsideFunction: true });
      return {
        path,
        text: `const { sql } = require('kysely'); exports.up = async (db, knex = db) => ${source.slice(0, end)}`,
      };
    } catch {
      return [];
    }
  });
}

export class ProjectTables {
  readonly definitions: Definitions;
  private readonly search = new Search();
  private readonly origins = new Map<string, Origin>();
  private readonly unreadable: { label: string; text: string }[] = [];
  private migrations?: typeof import('./migrations');

  constructor(
    private readonly build: Build,
    private readonly run: Run,
    private readonly driver: Pick<Driver, 'dialect' | 'names'>,
    parser: Parser,
  ) {
    this.definitions = new Definitions(parser, driver.dialect);
  }

  table(path: string[]): Table {
    const table = this.definitions.table(path);
    if (this.definitions.has(path)) return table;
    const migration = this.unreadable.find(({ text }) => this.names(text, table.name));
    const [cause] = migration ? [`${migration.label} could not be read`] : this.search.omissions;
    return cause ? { ...table, doubt: `${table.doubt}, and ${cause}` } : table;
  }

  *read(): Pausable<void> {
    const { scripts } = this.build.closures;
    const { packageName } = this.run.project;
    const loaded = scripts.filesWithApp(packageName).filter(({ path }) => isAbsolute(path));
    const folders = new Map(loaded.map(({ path }) => [dirname(path), path]));
    const packages = [...new Set([...folders.values()].map(packageFolderOf))].sort();
    yield* this.search.run(packages);
    const loadedPaths = new Set(loaded.map(({ path }) => path));
    const files = [...this.search.found.values()]
      .filter(({ label }) => !isForAnother(label, this.driver.dialect) && !UNDOES.test(label))
      .sort((a, b) => inOrder(a.path, b.path));
    for (const file of files) {
      const isMigration = sequenceOf(file.label) !== undefined;
      if (isSql(file.path) || isMigration || (!loadedPaths.has(file.path) && !file.isOutside))
        yield* this.readFile(file);
      if (isMigration) loadedPaths.delete(file.path);
      yield;
    }
    for (const file of loaded) if (loadedPaths.has(file.path)) yield* this.readLoaded(file, packages);
    this.definitions.finish();
  }

  private *readFile(file: Found): Pausable<void> {
    const { path, label, isOutside } = file;
    const text = this.search.text(file);
    if (text === undefined) return;
    const rank = Number(isOutside) + 2 * Number(ASIDE.test(label));
    const sequence = sequenceOf(label);
    const key = sequence === undefined ? path : path.slice(0, -label.length) + sequence;
    const origin = memo(this.origins, key, () => ({ label: sequence ?? label, rank }));
    if (isSql(path)) yield* this.applyScript(text, origin, label, true);
    else if (sequence !== undefined && HAS_UP.test(text)) yield* this.migrate({ path, text }, origin, label);
    else yield* this.readStrings(text, { label, rank, script: 'unloaded' });
  }

  private *readLoaded({ path, text }: SourceFile, packages: string[]): Pausable<void> {
    const root = packages.findLast((folder) => path.startsWith(folder + sep)) ?? dirname(path);
    const origin: Origin = { label: relative(root, path).split(sep).join('/'), rank: 0, script: 'loaded' };
    yield* this.readStrings(text, origin);
    for (const module of schemaCallsIn({ path, text })) yield* this.migrate(module, origin, origin.label);
    yield;
  }

  /** Nothing tells in which order a script runs its strings, so each is a source of its own. */
  private *readStrings(text: string, origin: Origin): Pausable<void> {
    for (const each of definingStringsIn(text)) yield* this.applyScript(each, { ...origin }, origin.label, true);
  }

  /** A text that the interpreter has put together is not `isSpelled`, since it may hold a setting. */
  private *applyScript(text: string, origin: Origin, label: string, isSpelled: boolean): Pausable<void> {
    for (const statement of yield* statementsIn(text, this.driver.dialect)) {
      if (isSpelled) this.build.spelling.addSchemaFile(statement);
      this.definitions.apply(statement, origin, label);
      yield;
    }
  }

  private *migrate(module: Module, origin: Origin, label: string): Pausable<void> {
    const steps = yield* whenReady(() => this.stepsIn(module));
    const reason = `a step in ${label} could not be read`;
    if (!steps) {
      this.unreadable.push({ label, text: module.text });
      return this.definitions.doubt(module.text, reason, (table) => this.names(module.text, table));
    }
    for (const { text, isSure, table } of steps) {
      const statement = withNames(text, this.driver);
      const subject = withNames(table ?? text, this.driver);
      const isHarmless = !/\b(?:table|type)\b/i.test(statement) && table === undefined;
      if (isSure) yield* this.applyScript(statement, origin, label, false);
      else if (!isHarmless) this.definitions.doubt(statement, reason, (name) => this.names(subject, name));
      if (!isSure && /^create table/i.test(statement)) this.unreadable.push({ label, text: subject });
    }
  }

  private *stepsIn(module: Module): Pausable<Step[] | undefined> {
    if (!this.migrations)
      yield import('./migrations').then((loaded) => void Object.assign(this, { migrations: loaded }));
    const { driver, definitions, search, build } = this;
    const bare = (name: string): string[] => withNames(name, driver).replace(/["`]/g, '').split('.');
    build.spelling.addSchemaFile(module.text);
    return this.migrations!.stepsOf(module, {
      run: this.run,
      dialect: driver.dialect,
      exists: (table, column) =>
        definitions.has(bare(table)) &&
        (column === undefined || definitions.table(bare(table)).columns.some(({ name }) => name === bare(column)[0])),
      textAt(path) {
        const found = search.found.get(path);
        const text = found && search.text(found);
        if (text !== undefined) build.spelling.addSchemaFile(text);
        return text;
      },
    });
  }

  /** Whether the text has the table's name, as the database or as the code spells it. */
  private names(text: string, table: string): boolean {
    const spellings = [table, this.driver.names?.toProperty(table) ?? table];
    return spellings.some((name) => standsIn(text, name));
  }
}
