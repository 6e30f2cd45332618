// Decides which schemas become components, names them, and writes out the rest in place.
import { createHash } from 'node:crypto';
import { memo } from '../../memo';
import type { Definition, Definitions } from '../../schema/definitions';
import { compact, eachSubschema, mapSubschemas, put, type Schema } from '../../schema/schema';
import { claim, componentName, pascalCase } from '../model/naming';
import { copy } from '../model/openapi';

const PREFIX = '#/components/schemas/';
const STARTS_WITH_LETTER = /^\p{L}/u;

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

interface Discriminated {
  property: string;
  members: [value: string, member: Definition][];
}

export class Components {
  private readonly groups = new Map<Definition, Group>();
  private readonly byOrigin = new Map<unknown, Group[]>();
  private readonly signatures = new Map<Definition, string>();
  private readonly open = new Set<Group>();
  private unnamed: Group[] = [];

  /**
   * `schemas` is filled as components are written. `declaredAs` gives the name of a schema's export or variable.
   */
  constructor(
    private readonly definitions: Definitions,
    public schemas: Record<string, Schema>,
    private readonly declaredAs: (definition: Definition) => string | undefined,
  ) {}

  /** First pass, over every schema of the document. */
  count(schema: Schema, place: string): void {
    if (isFlat(schema)) return;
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
    for (const [value, member] of this.discriminated(schema)?.members ?? []) {
      const memberPlace = STARTS_WITH_LETTER.test(value) ? value : `${place} ${value}`;
      this.groupOf(member, memberPlace).pinned = true;
    }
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
    wanted.sort((a, b) => namingOrder(a.group, b.group));
    for (const { group, name } of wanted) group.name = claim(this.hasOutputTwin(group) ? `${name}Input` : name, taken);
  }

  /** Second pass: a copy that refers only to components. */
  write(schema: Schema): Schema {
    if (isFlat(schema)) return { ...schema };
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
    if (group.name === undefined) {
      return compact({ ...this.write(group.definition.schema), ...written, $ref: undefined });
    }
    if (!group.written) {
      group.written = true;
      put(this.schemas, group.name, this.write(group.definition.schema));
    }
    return { ...written, $ref: PREFIX + group.name };
  }

  private hasOutputTwin(group: Group): boolean {
    if (group.definition.side !== 'input') return false;
    const twins = this.byOrigin.get(this.originOf(group.definition))!;
    return twins.some((other) => other !== group && other.definition.side === 'output' && other.uses > 0);
  }

  private baseName({ definition, place }: Group): string {
    const given = definition.hint ?? this.declaredAs(definition)?.replace(/_?schema$/i, '');
    const names = [definition.id, given && pascalCase(componentName(given)), pascalCase(componentName(place))];
    return names.map((name) => componentName(name ?? '')).find((name) => name !== '') ?? 'Schema';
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
  private discriminated(schema: Schema): Discriminated | undefined {
    const options = schema.oneOf ?? schema.anyOf;
    if (!options || options.length < 2) return undefined;
    if (schema.oneOf && schema.anyOf) return undefined;
    const members = options.map((option) => this.definitions.get(option.$ref));
    if (!members.every(hasProperties)) return undefined;
    const candidates = schema.discriminator ? [schema.discriminator.propertyName] : (members[0]!.schema.required ?? []);
    for (const property of candidates) {
      const values = members.map((member) => this.tagValues(member, property));
      if (!areDistinctStrings(values.flat())) continue;
      const tagged = members.flatMap((member, index) => values[index]!.map((value) => [value, member]));
      return { property, members: tagged as Discriminated['members'] };
    }
    return undefined;
  }

  private tagValues({ schema }: Definition, property: string): unknown[] {
    const tag = schema.required?.includes(property) ? this.definitions.resolve(schema.properties![property] ?? {}) : {};
    return tag.enum ?? [tag.const];
  }
}

/** It holds no object and refers to none, as most do. */
function isFlat(schema: Schema): boolean {
  for (const keyword in schema) if (typeof schema[keyword] === 'object') return false;
  return schema.$ref === undefined;
}

function hasProperties(definition: Definition | undefined): definition is Definition {
  return Boolean(definition?.schema.properties);
}

function areDistinctStrings(values: unknown[]): boolean {
  return values.every((value) => typeof value === 'string') && new Set(values).size === values.length;
}

function namingOrder(a: Group, b: Group): number {
  const givenIdsFirst = Number(!a.definition.id) - Number(!b.definition.id);
  return givenIdsFirst || (a.signature < b.signature ? -1 : 1);
}
