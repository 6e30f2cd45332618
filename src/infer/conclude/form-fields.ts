// From a multipart body as the handler sees it to the form that a client sends.
import type { FileFact } from '../../contracts/facts';
import { flatFields, type Resolve } from '../../schema/combine';
import { compact, objectOf, type Schema, typesOf } from '../../schema/schema';
import type { Run } from '../language/run';

export interface SentForm {
  schema: Schema;
  files: FileFact[];
  /** The handler expects each text as `{ value }`, which only the multipart parser makes. */
  isWrapped: boolean;
}

/** What @fastify/multipart puts on a file's part, and not on a text's. */
const FILE_MEMBERS = ['filename', 'file', 'toBuffer', '_buf'];

export function hasFileField(schema: Schema, resolve: Resolve): boolean {
  const isFile = (option: Schema): boolean => isBytes(option) || isFilePart(option, resolve, 'fieldname');
  return flatFields(schema, resolve).some(([, inner]) => fileCount(inner, isFile, resolve));
}

export function sentForm({ exchange, analysis }: Run, parsed: Schema, received: FileFact[]): SentForm {
  const { resolve } = analysis.libraries;
  const { files: root, body } = exchange.parts;
  const isAttached = root.upload?.inBody === true;
  const isFile = (option: Schema): boolean =>
    isBytes(option) || (isAttached && (isFilePart(option, resolve) || isBareObject(option, resolve)));
  const fields = flatFields(parsed, resolve);
  const files = new Map(received.map((file) => [file.name, file]));
  for (const [name, schema, required] of fields) {
    const count = fileCount(schema, isFile, resolve);
    const known = files.get(name);
    if (!count && !known) continue;
    files.set(name, {
      name,
      maxBytes: root.upload?.maxBytes,
      description: resolve(schema).description,
      source: body.validations[0]?.source ?? {},
      ...count,
      // An upload middleware's own count holds, whatever a validator would let through.
      ...(isAttached ? { ...known, ...count } : known),
      required: required || known?.required === true,
    });
  }
  const sent = fields.map(([name, schema, required]) => {
    const text = isAttached && !files.has(name) ? unwrapped(schema, resolve) : undefined;
    return [name, text ?? schema, required] as const;
  });
  const hasWrappers = sent.some(([, schema], index) => schema !== fields[index]![1]);
  return {
    schema: hasWrappers ? objectOf(sent) : parsed,
    files: [...files.values()],
    isWrapped: hasWrappers || [...body.children.values()].some(({ isPart }) => isPart),
  };
}

const isBytes = ({ format }: Schema): boolean => format === 'binary';

function isFilePart(schema: Schema, resolve: Resolve, ...needed: string[]): boolean {
  const names = flatFields(schema, resolve).map(([name]) => name);
  const hasFileMember = FILE_MEMBERS.some((name) => names.includes(name));
  return hasFileMember && !names.includes('value') && needed.every((name) => names.includes(name));
}

/** JSON Schema has no word for a Buffer, so people call it an object. */
function isBareObject(schema: Schema, resolve: Resolve): boolean {
  return typesOf(schema).includes('object') && flatFields(schema, resolve).length === 0;
}

function optionsOf(schema: Schema, resolve: Resolve): Schema[] {
  const resolved = resolve(schema);
  return (resolved.anyOf ?? resolved.oneOf)?.map(resolve) ?? [resolved];
}

/** Undefined if the field holds no files. */
function fileCount(
  schema: Schema,
  isFile: (option: Schema) => boolean,
  resolve: Resolve,
): Pick<FileFact, 'maxCount'> | undefined {
  const options = optionsOf(schema, resolve);
  const list = options.find(({ items }) => items && isFile(resolve(items)));
  if (list) return { maxCount: list.maxItems };
  return options.some(isFile) ? { maxCount: 1 } : undefined;
}

/** The schema of the text inside `{ value }`, or of a list of such. Undefined if there is no wrapper. */
function unwrapped(schema: Schema, resolve: Resolve): Schema | undefined {
  const valueOf = (part: Schema): Schema | undefined =>
    flatFields(part, resolve).find(([name]) => name === 'value')?.[1];
  const list = optionsOf(schema, resolve).find(({ items }) => items && valueOf(items));
  if (list) return { ...list, items: valueOf(list.items!) };
  const value = valueOf(schema);
  return value && compact({ description: resolve(schema).description, ...value });
}
