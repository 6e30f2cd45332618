// The tables that statements define. Each source has its own account of a table, and an alteration of a table that
// the source did not create waits until all sources have made theirs.
import { memo } from '../../../memo';
import type { Dialect } from '../relational/tables';
import type { SqlType, Table, Tables } from '../relational/types';
import { dispatch, type Handlers, type Name, type StatementNode, type Statements } from '../sql/ast';
import { keyOf, nameOf, pathOf } from '../sql/names';
import type { Parser } from '../sql/parser';
import { rowsOfQuery } from '../sql/reader';
import { tableOf } from './columns';
import { CustomTypes } from './custom-types';
import { addColumn, ALTERATIONS, constrain, type TableDraft } from './drafts';
import { PieceParser } from './pieces';

/** A file, a folder of migrations, or one string of a script. */
export interface Origin {
  label: string;
  /** Its account of a table counts only if no source of a lower rank has one. */
  rank: number;
  /** It is in a script that the server has, or has not, loaded. */
  script?: 'loaded' | 'unloaded';
}

const DEFAULT_SCHEMAS = ['public', 'main'];
/** Only these are worth parsing. */
const RELEVANT =
  /^(?:create\s+(?:or\s+replace\s+)?(?:[\w=@`%']+\s+){0,8}?(?:table|view|type|domain)\s|create\s+unique\s+index|(?:alter|drop|rename)\s+(?:table|type|view)\s)/i;

export class Definitions implements Tables {
  private readonly accounts = new Map<string, Map<Origin, TableDraft>>();
  private readonly waiting: (() => void)[] = [];
  private readonly types: CustomTypes;
  private readonly pieces: PieceParser;

  constructor(
    parser: Parser,
    private readonly dialect: Dialect,
  ) {
    this.pieces = new PieceParser(parser, dialect);
    this.types = new CustomTypes(dialect);
  }

  /** `label` names the statement's own file, in a folder of migrations. */
  apply(text: string, origin: Origin, label = origin.label): void {
    if (!RELEVANT.test(text)) return;
    const { nodes, unread, subject } = this.pieces.parse(text);
    for (const node of nodes) this.applyNode(node, origin);
    if (nodes.length === 0 && /^alter\s+type/i.test(text)) this.types.doubt(text);
    const name = subject?.Drop?.names[0];
    const reason = `a statement in ${label} could not be read`;
    if (name)
      for (const piece of unread) this.edit(name, origin, (table) => table.unread.push({ reason, text: piece }));
  }

  /** For a step that could not be read: it may have done anything to what its text names. */
  doubt(text: string, reason: string, isNamed: (table: string) => boolean): void {
    this.waiting.push(() => {
      const drafts = [...this.accounts.values()].flatMap((accounts) => [...accounts.values()]);
      for (const draft of drafts) if (isNamed(draft.name)) draft.unread.push({ reason, text });
    });
  }

  /** To be called when all sources were read. */
  finish(): void {
    for (const step of this.waiting.splice(0)) step();
  }

  has(path: string[]): boolean {
    return this.accountsOf(path) !== undefined;
  }

  table(path: string[]): Table {
    const name = path.at(-1)!;
    const all = [...(this.accountsOf(path) ?? [])];
    if (all.length === 0) return { name, columns: [], doubt: `no definition of the table ${name} was found` };
    const rank = Math.min(...all.map(([origin]) => origin.rank));
    const best = all.filter(([origin]) => origin.rank === rank);
    // What the server runs itself outweighs a script that lies beside it.
    const isLoaded = best.some(([{ script }]) => script === 'loaded');
    const counted = best.filter(([{ script }]) => !isLoaded || script !== 'unloaded');
    const versions = counted.map(([{ label }, draft]) => ({ label, draft }));
    return { ...tableOf(versions, this.dialect, this), isReferenced: this.isReferenced(name) };
  }

  type(name: string): SqlType | undefined {
    return this.types.named(name);
  }

  private isReferenced(table: string): boolean {
    const isIt = (name: Name): boolean =>
      keyOf(pathOf(name, this.dialect).at(-1)!, this.dialect) === keyOf(table, this.dialect);
    return [...this.accounts.values()].some((accounts) =>
      [...accounts.values()].some(({ restricts }) => restricts.some(isIt)),
    );
  }

  private keyFor(path: string[]): string {
    const [name = '', schema] = [...path].reverse().map((part) => keyOf(part, this.dialect));
    return schema === undefined || DEFAULT_SCHEMAS.includes(schema) ? name : `${schema}.${name}`;
  }

  /** A bare name also finds the only table of that name in another schema, and in MySQL a database's name is optional. */
  private accountsOf(path: string[]): Map<Origin, TableDraft> | undefined {
    const key = this.keyFor(path);
    const keys = [...this.accounts].flatMap(([each, accounts]) => (accounts.size > 0 ? each : []));
    const [only, other] = keys.filter((each) => each.endsWith(`.${key}`));
    const bare = this.dialect === 'mysql' ? this.keyFor(path.slice(-1)) : undefined;
    const found = [key, other ? undefined : only, bare].find((each) => each !== undefined && keys.includes(each));
    return found === undefined ? undefined : this.accounts.get(found);
  }

  private create(name: Name, origin: Origin): TableDraft {
    const path = pathOf(name, this.dialect);
    const draft: TableDraft = { name: path.at(-1)!, columns: [], unread: [], restricts: [] };
    memo(this.accounts, this.keyFor(path), () => new Map<Origin, TableDraft>()).set(origin, draft);
    return draft;
  }

  private ownDraft(name: Name, origin: Origin): TableDraft | undefined {
    const path = pathOf(name, this.dialect);
    return this.accounts.get(this.keyFor(path))?.get(origin) ?? this.accountsOf(path)?.get(origin);
  }

  private edit(name: Name, origin: Origin, change: (table: TableDraft, owner: Origin) => void): void {
    const own = this.ownDraft(name, origin);
    if (own) return change(own, origin);
    this.waiting.push(() => {
      const accounts = [...(this.accountsOf(pathOf(name, this.dialect)) ?? [])];
      for (const [owner, draft] of accounts) if (owner.rank >= origin.rank) change(draft, owner);
    });
  }

  private remove(draft: TableDraft, owner: Origin): void {
    for (const accounts of this.accounts.values()) if (accounts.get(owner) === draft) accounts.delete(owner);
  }

  private move(draft: TableDraft, owner: Origin, name: Name): void {
    this.remove(draft, owner);
    const { columns, unread, restricts } = draft;
    Object.assign(this.create(name, owner), { columns, unread, restricts });
  }

  private applyNode(node: StatementNode, origin: Origin): void {
    dispatch(this.handlers, node, origin);
    this.types.apply(node, origin);
  }

  private readonly handlers: Handlers<Statements, Origin, void> = {
    CreateTable: (node, origin) => this.createTable(node, origin),
    CreateView: (node, origin) => this.createView(node, origin, false),
    AlterTable: ({ name, operations }, origin) =>
      this.edit(name, origin, (table, owner) => {
        for (const operation of operations) {
          dispatch(ALTERATIONS, operation, { table, dialect: this.dialect });
          if (operation.RenameTable) this.move(table, owner, Object.values(operation.RenameTable.table_name)[0]!);
        }
      }),
    RenameTable: (pairs, origin) => {
      for (const { old_name, new_name } of pairs)
        this.edit(old_name, origin, (table, owner) => this.move(table, owner, new_name));
    },
    CreateIndex: (node, origin) =>
      this.edit(node.table_name, origin, (table) => constrain({ Unique: node }, { table, dialect: this.dialect })),
    // A script that only drops tables is there to clean up.
    Drop: ({ object_type, names }, origin) => {
      const drafts = /Table|View/.test(object_type) ? names.flatMap((name) => this.ownDraft(name, origin) ?? []) : [];
      for (const draft of drafts) this.remove(draft, origin);
    },
  };

  private createTable(node: Statements['CreateTable'], origin: Origin): void {
    const exists = this.accounts.get(this.keyFor(pathOf(node.name, this.dialect)))?.has(origin);
    if (node.temporary || (node.if_not_exists && exists)) return;
    const editing = { table: this.create(node.name, origin), dialect: this.dialect };
    for (const column of node.columns) addColumn(column, editing);
    for (const constraint of node.constraints) constrain(constraint, editing);
    if (node.query ?? node.like ?? node.inherits ?? node.partition_of) {
      editing.table.unread.push({
        reason: `${origin.label} gives ${editing.table.name} the columns of another table`,
        text: '',
      });
    }
  }

  /** A view has the columns that its tables have when it is made. */
  private createView(node: Statements['CreateView'], origin: Origin, isLast: boolean): void {
    let lacksTable = false;
    const table = (path: string[]): Table => {
      lacksTable ||= !this.has(path);
      return this.table(path);
    };
    const rows = rowsOfQuery(node.query, this.dialect, { table, type: (name) => this.type(name) });
    if (lacksTable && !isLast) return void this.waiting.push(() => this.createView(node, origin, true));
    const draft = this.create(node.name, origin);
    draft.columns = [...(rows?.columns ?? [])].map(([name, { type, isNullable }], index) => {
      const given = node.columns[index]?.name;
      return { name: given ? nameOf(given, this.dialect) : name, type, isNullable, checks: [] };
    });
    if (rows?.reason) draft.unread.push({ reason: rows.reason, text: '' });
  }
}
