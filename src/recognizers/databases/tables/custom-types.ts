// PostgreSQL's enums and domains.
import { HOLE } from '../../../infer/values/outlines';
import { standsIn } from '../../../secrets/spelling';
import type { Dialect } from '../relational/tables';
import type { SqlType } from '../relational/types';
import type { DataType, Name, StatementNode, Statements } from '../sql/ast';
import { typeNamed } from '../sql/data-types';
import { nameOf, pathOf } from '../sql/names';

interface Enum {
  /** Undefined once a change could not be read. */
  values: string[] | undefined;
  origin: object;
}

export class CustomTypes {
  private readonly enums = new Map<string, Enum>();
  private readonly domains = new Map<string, SqlType>();
  /** The values that were added to an enum before its source was read. */
  private readonly added: [name: string, value: string][] = [];

  constructor(private readonly dialect: Dialect) {}

  named(name: string): SqlType | undefined {
    const found = this.enums.get(name);
    if (!found) return this.domains.get(name);
    const more = this.added.flatMap(([type, value]) => (type === name ? value : []));
    const values = found.values && [...new Set([...found.values, ...more])];
    return { kind: 'text', values: values?.some((value) => value.includes(HOLE)) ? undefined : values, isCustom: true };
  }

  apply({ CreateType, CreateDomain, AlterType }: StatementNode, origin: object): void {
    const labels = CreateType?.representation?.Enum?.labels.map(({ value }) => value);
    if (labels) this.create(this.nameIn(CreateType!.name), labels, origin);
    if (CreateDomain) this.domains.set(this.nameIn(CreateDomain.name), this.baseOf(CreateDomain.data_type));
    if (AlterType) this.alter(AlterType);
  }

  /** For a statement that could not be read. */
  doubt(text: string): void {
    for (const [name, found] of this.enums)
      if (standsIn(text.toLowerCase(), name.toLowerCase())) found.values = undefined;
  }

  private nameIn(name: Name): string {
    return pathOf(name, this.dialect).at(-1)!;
  }

  private baseOf(type: DataType): SqlType {
    return typeNamed(type, this.dialect, { type: (name) => this.named(name) });
  }

  /** Where sources disagree, the values of each may be stored. */
  private create(name: string, values: string[], origin: object): void {
    const other = this.enums.get(name);
    if (other && other.origin !== origin) other.values &&= [...other.values, ...values];
    else this.enums.set(name, { values, origin });
  }

  private alter({ name, operation: { AddValue, RenameValue, Rename } }: Statements['AlterType']): void {
    const found = this.enums.get(this.nameIn(name));
    const value = (AddValue?.value ?? RenameValue?.to)?.value;
    if (value !== undefined && !found) this.added.push([this.nameIn(name), value]);
    if (value !== undefined && found)
      found.values &&= [...found.values.filter((each) => each !== RenameValue?.from.value), value];
    // The old name stays, for the columns that were declared with it.
    if (Rename && found) this.enums.set(nameOf(Rename.new_name, this.dialect), found);
  }
}
