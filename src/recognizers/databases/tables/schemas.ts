// The tables that each client's queries are read against: the catalog's where that was asked for, else the project's.
// Either is read when a query first names a table, with pauses, and the route is then read again.
import { read, textOf } from '../../../closure/reflect';
import { messageOf } from '../../../diagnostics';
import type { Run } from '../../../infer/language/run';
import { memo } from '../../../memo';
import { type Pausable, Unready } from '../../../pacer';
import { Settings } from '../../../secrets/settings';
import type { Build } from '../../build';
import type { Driver } from '../clients/driver';
import type { Table, Tables } from '../relational/types';
import { Parser } from '../sql/parser';
import { Reader } from '../sql/reader';
import { readCatalog } from './catalog';
import { Definitions } from './definitions';
import { ProjectTables } from './project';

const CATALOG_REMEDY = '; `database: true` or --database would read it from the database';

const catalogUnread = (cause: string): string =>
  `The database's catalog could not be read (${cause}), so the project's files are used. ` +
  'Check that the database is up and that the client can reach it, or turn `database` off.';

/** A database's own message may name a host or an account. */
function causeOf(error: unknown): string {
  return textOf(read(error, 'code')) ?? messageOf(error).slice(0, 120);
}

export class Schemas {
  private readonly readers = new Map<string, Reader>();
  private readonly projects = new Map<string, ProjectTables>();
  /** Undefined for one that could not be read. */
  private readonly catalogs = new Map<object | undefined, Definitions | undefined>();
  private readonly settings = new Settings();

  static async load(build: Build): Promise<Schemas> {
    return new Schemas(build, await Parser.load().catch(() => undefined));
  }

  private constructor(
    private readonly build: Build,
    private readonly parser: Parser | undefined,
  ) {}

  readerFor(run: Run, driver: Driver): Reader {
    const project = [run.project.packageName, driver.dialect, driver.names?.id].join();
    const database = this.build.mayConnect ? run.analysis.numberOf(driver.catalog?.owner) : 0;
    return memo(
      this.readers,
      `${project} ${database}`,
      () => new Reader(this.parser, driver.dialect, this.tablesOf(run, driver, project)),
    );
  }

  private tablesOf(run: Run, driver: Driver, project: string): Tables {
    const known = new Map<string, Table>();
    const files = (): ProjectTables => this.projects.get(project) ?? unready(this.readProject(run, driver, project));
    const catalog = (): Definitions | undefined => {
      const isDue = this.build.mayConnect && !this.catalogs.has(driver.catalog?.owner);
      return isDue ? unready(this.readCatalog(driver)) : this.catalogs.get(driver.catalog?.owner);
    };
    const find = (path: string[]): Table => (catalog()?.has(path) ? catalog()! : files()).table(path);
    return {
      table: (path) => memo(known, path.join('.'), () => this.published(find(path))),
      type: (name) => (catalog() ?? files().definitions).type(name),
    };
  }

  /** A table's name becomes a component's, and may come from the environment. */
  private published(table: Table): Table {
    const isSetting = this.settings.foundIn(table.name).length > 0 && !this.build.spelling.holds(table.name);
    const name = isSetting ? 'row' : table.name;
    const doubt = table.doubt?.replaceAll(table.name, isSetting ? '…' : name);
    return { ...table, name, doubt: doubt && !this.build.mayConnect ? doubt + CATALOG_REMEDY : doubt };
  }

  private *readProject(run: Run, driver: Driver, key: string): Pausable<void> {
    const project = new ProjectTables(this.build, run, driver, this.parser!);
    // Whatever goes wrong, it is not read a second time.
    this.projects.set(key, project);
    yield* project.read();
  }

  private *readCatalog(driver: Driver): Pausable<void> {
    const owner = driver.catalog?.owner;
    const statements: string[] = [];
    this.catalogs.set(owner, undefined);
    yield readCatalog(driver).then(
      (found) => void statements.push(...found),
      (error) =>
        this.build.diagnose({ code: 'catalog-unread', message: catalogUnread(causeOf(error)), route: undefined }),
    );
    if (statements.length === 0) return;
    const definitions = new Definitions(this.parser!, driver.dialect);
    const origin = { label: 'the catalog', rank: 0 };
    for (const statement of statements) {
      definitions.apply(statement, origin);
      yield;
    }
    definitions.finish();
    this.catalogs.set(owner, definitions);
  }
}

function unready(work: Pausable<void>): never {
  throw new Unready(work);
}
