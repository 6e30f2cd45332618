// Error bodies of one kind become one component.
import { STATUS_CODES } from 'node:http';
import type { ResponseFact } from '../../contracts/facts';
import { memo } from '../../memo';
import type { Pacer } from '../../pacer';
import type { Definitions } from '../../schema/definitions';
import type { Schema } from '../../schema/schema';
import type { Draft } from '../model/draft';
import { pascalCase } from '../model/naming';
import type { Content, Operation } from '../model/openapi';
import { areOfOneKind, blend, canonicalText, haveNestedKeys } from './error-shapes';

/** One place where an error body stands. */
interface Use {
  status: string;
  errorClass?: string;
  replace(schema: Schema): void;
}

interface Kind {
  schema: Schema;
  uses: Use[];
  /** The places in the code that send it. */
  senders: Set<string>;
  /** A person wrote it, so it stays exactly as it is. */
  isDeclared: boolean;
}

/** Edits the operations' responses in place. `drafts` are what they were made from. */
export async function shareErrors(
  operations: Operation[],
  drafts: Draft[],
  definitions: Definitions,
  pacer: Pacer,
): Promise<void> {
  const shapes = await shapesIn(operations, drafts, pacer);
  const isListed = ({ uses }: Kind): boolean => uses.some(({ status }) => status !== 'default');
  const kinds: Kind[] = [];
  await pacer.each(shapes.filter(isListed).sort(byFrequency), (shape) => join(kinds, shape));
  // What is guessed of other errors must not loosen those that were read.
  await pacer.each(
    shapes.filter((shape) => !isListed(shape)),
    ({ schema, uses }) => kinds.find((kind) => covers(kind, schema))?.uses.push(...uses),
  );
  const taken = new Set<string>();
  for (const kind of kinds.filter(({ uses }) => uses.length > 1).sort(byFrequency)) {
    const names = namesFor(kind);
    const hint = names.find((name) => !taken.has(name)) ?? names.at(-1)!;
    taken.add(hint);
    const reference = definitions.add({ schema: kind.schema, origin: kind.schema, side: 'output', hint });
    for (const use of kind.uses) use.replace(reference);
  }
}

function byFrequency(a: Kind, b: Kind): number {
  return b.uses.length - a.uses.length || (canonicalText(a.schema) < canonicalText(b.schema) ? -1 : 1);
}

async function shapesIn(operations: Operation[], drafts: Draft[], pacer: Pacer): Promise<Kind[]> {
  const shapes = new Map<string, Kind>();
  // Most routes repeat a few bodies letter for letter, and plain text is several times cheaper than sorted text.
  const canonical = new Map<string, string>();
  const note = (schema: Schema | undefined, use: Use, fact: ResponseFact | undefined): void => {
    if (!schema?.properties || schema.type !== 'object') return;
    const text = memo(canonical, JSON.stringify(schema), () => canonicalText(schema));
    const shape = memo(shapes, text, () => ({
      schema,
      uses: [],
      senders: new Set<string>(),
      isDeclared: false,
    }));
    shape.uses.push(use);
    shape.isDeclared ||= fact?.source.by !== undefined;
    if (fact?.sender !== undefined) shape.senders.add(fact.sender);
  };
  await pacer.each(operations, ({ responses }, index) => {
    for (const [status, response] of Object.entries(responses)) {
      if (!/^[45d]/.test(status)) continue;
      const fact = drafts[index]!.responses.get(status);
      for (const media of Object.values(response.content ?? {})) {
        eachBody(media, (schema, replace) => note(schema, { status, errorClass: fact?.errorClass, replace }, fact));
      }
    }
  });
  return [...shapes.values()];
}

/** Visits a media type's schema and each of its alternatives, with the way to replace it. */
function eachBody(media: Content[string], visit: (schema: Schema | undefined, replace: Use['replace']) => void): void {
  if (media.schema?.anyOf) {
    const options = [...media.schema.anyOf];
    media.schema = { ...media.schema, anyOf: options };
    for (const [index, option] of options.entries()) {
      visit(option, (schema) => {
        options[index] = schema;
        const distinct = options.filter((each, at) => options.indexOf(each) === at);
        media.schema = distinct.length === 1 ? schema : { ...media.schema, anyOf: distinct };
      });
    }
  }
  visit(media.schema, (schema) => {
    media.schema = schema;
  });
}

function join(kinds: Kind[], shape: Kind): void {
  const belongsTo = ({ schema, senders, isDeclared }: Kind): boolean => {
    if (isDeclared || shape.isDeclared) return false;
    const hasSameSender = [...shape.senders].some((sender) => senders.has(sender));
    return hasSameSender ? haveNestedKeys(schema, shape.schema) : areOfOneKind(schema, shape.schema);
  };
  const kind = kinds.find(belongsTo);
  if (!kind) {
    kinds.push(shape);
    return;
  }
  kind.schema = blend([kind.schema, shape.schema]);
  kind.uses.push(...shape.uses);
  for (const sender of shape.senders) kind.senders.add(sender);
}

function covers(kind: Kind, schema: Schema): boolean {
  return canonicalText(blend([kind.schema, schema])) === canonicalText(kind.schema);
}

/** The most common kind is `Error`. Another is named for its class, its most common status, or a field. */
function namesFor({ uses, schema }: Kind): string[] {
  const classes = new Set(uses.map(({ errorClass }) => errorClass));
  const [onlyClass] = classes.size === 1 ? classes : [];
  const counts = new Map<string, number>();
  for (const { status } of uses) counts.set(status, (counts.get(status) ?? 0) + 1);
  const statuses = [...counts].sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
  const phrase = pascalCase(STATUS_CODES[statuses[0]![0]] ?? 'Other').replace(/Error$/, '');
  const fields = Object.keys(schema.properties!).reverse();
  return [
    'Error',
    ...(onlyClass ? [onlyClass] : []),
    `${phrase}Error`,
    ...fields.map((field) => `${phrase}ErrorWith${pascalCase(field)}`),
  ];
}
