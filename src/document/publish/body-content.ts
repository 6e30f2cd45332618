// A request body's content, written so that Swagger UI sends what the route's parser understands.
import type { BodyFact, FileFact } from '../../contracts/facts';
import { MULTIPART, URL_ENCODED } from '../../infer/conclude/body';
import { flatFields, type Resolve } from '../../schema/combine';
import { BINARY, compact, isOpen, objectOf, type Schema, STRING, typesOf } from '../../schema/schema';
import type { Content, Fields } from '../model/openapi';

type Media = Content[string];

const UNITS = ['bytes', 'KB', 'MB', 'GB'];

export function bodyContent(body: BodyFact, resolve: Resolve): Content {
  const content: Content = {};
  for (const type of body.mediaTypes) {
    const media = type === MULTIPART ? multipartContent(body, resolve) : plainContent(type, body, resolve);
    const isForm = type === MULTIPART || type === URL_ENCODED;
    content[type] = isForm ? compact({ ...media, encoding: encodingOf(type, body, resolve) }) : media;
  }
  for (const [type, whole] of body.raw) content[type] ??= { schema: whole };
  return content;
}

function textFields({ schema, files }: BodyFact, resolve: Resolve): ReturnType<typeof flatFields> {
  return flatFields(schema, resolve).filter(([name]) => !files.some((file) => file.name === name));
}

function plainContent(type: string, body: BodyFact, resolve: Resolve): Media {
  if (isOpen(body.schema)) return openContent(type);
  if (body.files.length === 0) return { schema: body.schema };
  const texts = textFields(body, resolve);
  const namesFiles = texts.length < flatFields(body.schema, resolve).length;
  return { schema: namesFiles ? objectOf(texts) : body.schema };
}

/** JSON may be any value. The example keeps Swagger UI from offering a string, which most parsers refuse. */
function openContent(type: string): Media {
  return /[/+]json$/.test(type) ? { schema: {}, example: {} } : { schema: { type: 'object' } };
}

/**
 * One flat object, because Swagger UI shows no picker for a file inside `allOf` or behind a reference.
 * It sends the parts in this order, and a streaming parser has only the fields that came before the file.
 */
function multipartContent(body: BodyFact, resolve: Resolve): Media {
  const fields = flatFields(body.schema, resolve);
  const texts = textFields(body, resolve).map(
    ([name, inner, required]) => [name, isOpen(inner) ? STRING : inner, required] as const,
  );
  const isRequired = (file: FileFact): boolean =>
    file.required || fields.some(([name, , required]) => name === file.name && required);
  const pickers = body.files.map((file) => [file.name, fileSchema(file), isRequired(file)] as const);
  return { schema: objectOf([...texts, ...pickers]) };
}

function encodingOf(type: string, body: BodyFact, resolve: Resolve): Record<string, Fields> | undefined {
  const nests = body.nesting?.includes(type) === true;
  const styled = textFields(body, resolve).flatMap(([name, schema]) => {
    const style = fieldStyle(schema, nests, resolve);
    return style ? [[name, style] as const] : [];
  });
  const restricted = type === MULTIPART ? body.files.filter(({ types }) => types?.length) : [];
  const typed = restricted.map(({ name, types }) => [name, { contentType: types!.join(', ') }] as const);
  const entries = [...styled, ...typed];
  return entries.length > 0 ? Object.fromEntries<Fields>(entries) : undefined;
}

/** Unless it is told otherwise, Swagger UI sends a list as `a,b` and an object as JSON. */
function fieldStyle(schema: Schema, nests: boolean, resolve: Resolve): Fields | undefined {
  const { anyOf, oneOf } = resolve(schema);
  const types = (anyOf ?? oneOf ?? [schema]).flatMap((option) => typesOf(resolve(option)));
  if (types.includes('array')) return { style: 'form', explode: true };
  return nests && types.includes('object') ? { style: 'deepObject', explode: true } : undefined;
}

function fileSchema({ maxCount, maxBytes, types, anyName, description: written }: FileFact): Schema {
  const notes = [
    written,
    types?.length && `Accepts ${types.join(', ')}.`,
    maxBytes && `At most ${sizeText(maxBytes)}${maxCount === 1 ? '' : ' each'}.`,
    anyName && 'The field may have any name.',
  ];
  const description = notes.filter((note) => note).join(' ') || undefined;
  if (maxCount === 1) return compact({ ...BINARY, description });
  const maxItems = Number.isFinite(maxCount) ? maxCount : undefined;
  return compact({ type: 'array', items: BINARY, maxItems, description });
}

function sizeText(bytes: number): string {
  for (const base of [1024, 1000]) {
    const power = Math.min(Math.floor(Math.log(bytes + 0.5) / Math.log(base)), UNITS.length - 1);
    const amount = bytes / base ** power;
    if (power > 0 && Number.isInteger(amount * 10)) return `${amount} ${UNITS[power]} (${bytes} bytes)`;
  }
  return `${bytes} bytes`;
}
