// Decides which schemas become components, names them, and writes out the rest in place.
import { createHash } from 'node:crypto';
import { memo } from '../../memo';
import type { Definition, Definitions } from '../../schema/definitions';
import { compact, eachSubschema, mapSubschemas, put, type Schema } from '../../schema/schema';
import { copy } from '../model/openapi';
import { claim, pascalCase } from '../model/naming';

const PREFIX = '#/components/schemas/';

/** Definitions that say the same, such as both sides of one schema. */
interface Group {
  definition: Definition;
  signature: string;
  uses: number;
  /** It must have a name: its author gave one, it recurs, or a discriminator maps to it. */
  pinned: boolean;
  /** A name from the place of its first use. */
  place: string;
  name?: string;
  written?: boolean;
}

export class Components {
  private readonly groups = new Map<Definition, Group>();
  private readonly byOrigin = new Map<unknown, Group[]>();
  private readonly signatures = new Map<Definition, string>();
  private readonly open = new Set<Group>();
  private unnamed: Group[] = [];

  /** `schemas` is filled as components are written. `exportedAs` gives the name under which a module exports a value. */
  constructor(
    private readonly definitions: Definitions,
    public schemas: Record<string, Schema>,
    private readonly exportedAs: (value: object) => string | undefined,
  ) {}

  /** First pass, over every schema of the document. */
  count(schema: Schema, place: string): void {
    const definition = this.definitions.get(schema.$ref);
    if (definition) {
      const group = this.groupOf(definition, place);
      if (this.open.has(group)) group.pinned = true;
      if (group.uses++ === 0) {
        this.open.add(group);
        this.count(definition.schema, definition.id ?? definition.hint ?? group.place);
        this.open.delete(group);
      }
    }
    for (const [value, member] of this.discriminated(schema)?.members ?? [])
      this.groupOf(member, /^\p{L}/u.test(value) ? value : `${place} ${value}`).pinned = true;
    eachSubschema(schema, (inner, name) => this.count(inner, name ?? place));
  }

  /** Between the passes. Clashing names are numbered by content, so the order of routes does not matter. */
  assignNames(): void {
    const due = this.unnamed.filter(({ pinned, uses }) => pinned || uses > 1);
    this.unnamed = [];
    const taken = new Set([
      ...Object.keys(this.schemas),
      ...[...this.groups.values()].flatMap(({ name }) => name ?? []),
    ]);
    const wanted = due.map((group) => ({ group, name: this.baseName(group) }));
    for (const { group, name } of wanted.sort(
      (a, b) =>
        Number(!a.group.definition.id) - Number(!b.group.definition.id) ||
        (a.group.signature < b.group.signature ? -1 : 1),
    )) {
      const hasOutputTwin =
        group.definition.side === 'input' &&
        this.byOrigin
          .get(this.originOf(group.definition))!
          .some((other) => other !== group && other.definition.side === 'output' && other.uses > 0);
      group.name = claim(hasOutputTwin ? `${name}Input` : name, taken);
    }
  }

  /** Second pass: a copy that refers only to components. */
  write(schema: Schema): Schema {
    const union = this.discriminated(schema);
    const written = mapSubschemas(schema, (inner) => this.write(inner), copy);
    if (union) {
      const mapping = Object.fromEntries(
        union.members.map(([value, member]) => [value, PREFIX + this.groups.get(member)!.name]),
      );
      return compact({
        ...written,
        anyOf: undefined,
        oneOf: written.oneOf ?? written.anyOf,
        discriminator: { propertyName: union.property, mapping },
      });
    }
    const group = this.groups.get(this.definitions.get(schema.$ref)!);
    if (!group) return written;
    if (group.name === undefined)
      return compact({ ...this.write(group.definition.schema), ...written, $ref: undefined });
    if (!group.written) {
      group.written = true;
      put(this.schemas, group.name, this.write(group.definition.schema));
    }
    return { ...written, $ref: PREFIX + group.name };
  }

  private baseName({ definition, place }: Group): string {
    const name =
      definition.id ??
      pascalCase(definition.hint ?? this.exportedAs(definition.origin)?.replace(/_?schema$/i, '') ?? place);
    return name.replace(/[^\w.-]+/g, '_') || 'Schema';
  }

  private originOf(definition: Definition): unknown {
    return definition.id ?? definition.origin;
  }

  private groupOf(definition: Definition, place: string): Group {
    return memo(this.groups, definition, () => {
      const twins = memo(this.byOrigin, this.originOf(definition), () => []);
      const twin = twins.find((group) => group.signature === this.signature(definition));
      if (twin) return twin;
      const signature = (): string => this.signature(definition);
      const group: Group = {
        definition,
        uses: 0,
        pinned: definition.id !== undefined,
        place,
        get signature() {
          return signature();
        },
      };
      twins.push(group);
      this.unnamed.push(group);
      return group;
    });
  }

  /** A hash of the definition and all that it reaches, which is the same for two that say the same. */
  private signature(root: Definition): string {
    return memo(this.signatures, root, () => {
      const reached = [root];
      const numbers = new Map([[root, 0]]);
      const hash = createHash('sha256');
      const renumber = (key: string, value: unknown): unknown => {
        const definition = key === '$ref' ? this.definitions.get(value as string) : undefined;
        return definition ? memo(numbers, definition, () => reached.push(definition) - 1) : value;
      };
      for (const definition of reached) hash.update(JSON.stringify([definition.id, definition.schema], renumber));
      return hash.digest('hex');
    });
  }

  /** A union of objects that each fix one required property to their own strings. */
  private discriminated(
    schema: Schema,
  ): { property: string; members: [value: string, member: Definition][] } | undefined {
    const options = schema.oneOf ?? schema.anyOf;
    if (!options || options.length < 2 || (schema.oneOf && schema.anyOf)) return undefined;
    const members = options.map((option) => this.definitions.get(option.$ref));
    if (!members.every((member) => member?.schema.properties)) return undefined;
    for (const property of schema.discriminator
      ? [schema.discriminator.propertyName]
      : (members[0]!.schema.required ?? [])) {
      const values = members.map((member) => {
        const tag = member!.schema.required?.includes(property)
          ? this.definitions.resolve(member!.schema.properties![property] ?? {})
          : {};
        return tag.enum ?? [tag.const];
      });
      const all = values.flat();
      if (all.every((value) => typeof value === 'string') && new Set(all).size === all.length) {
        return {
          property,
          members: values.flatMap((list, index) =>
            list.map((value): [string, Definition] => [value as string, members[index]!]),
          ),
        };
      }
    }
    return undefined;
  }
}
