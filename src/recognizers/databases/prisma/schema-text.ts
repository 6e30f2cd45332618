// Prisma's schema language, as far as it tells what records hold. From Prisma 7 on, only the text has all of that.

export interface ModelField {
  name: string;
  /** A scalar type, or the name of an enum, a model or a composite type. */
  type: string;
  isList: boolean;
  isOptional: boolean;
  /** The text between each attribute's brackets, by its name: `default`, `db.VarChar`. */
  attributes: Map<string, string>;
  description?: string;
}

export interface Model {
  name: string;
  /** A `type` of MongoDB: it is stored inside its record, and comes with it. */
  isComposite: boolean;
  fields: ModelField[];
  /** The fields that are part of an `@@id` or an `@@unique`. */
  uniqueTogether: string[];
}

export interface DataModel {
  text: string;
  models: Map<string, Model>;
  enums: Map<string, string[]>;
}

interface Line {
  code: string;
  /** The `///` comments above it and at its end. */
  comments: string[];
}

const TOKEN = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\/|[^"/\n(){}]+|[^]/g;
const BLOCK = /^(\w+)\s+([^\s{]+)\s*\{$/;
const FIELD = /^([^\s@]+)\s+([^\s@?[(]+)(\[\])?(\?)?/;
const ATTRIBUTE_PART = /"(?:[^"\\]|\\.)*"|@[\w.]+|[^]/g;
const MODEL_KINDS = new Set(['model', 'view', 'type']);

export function parseSchema(text: string): DataModel {
  const data: DataModel = { text, models: new Map(), enums: new Map() };
  let block: { kind: string; name: string; lines: Line[] } | undefined;
  for (const line of linesOf(text)) {
    if (!block) {
      const [, kind, name] = BLOCK.exec(line.code) ?? [];
      if (kind && name) block = { kind, name, lines: [] };
    } else if (line.code === '}') {
      const { kind, name, lines } = block;
      if (kind === 'enum') data.enums.set(name, enumValuesIn(lines));
      if (MODEL_KINDS.has(kind)) data.models.set(name, modelOf(name, kind, lines));
      block = undefined;
    } else {
      block.lines.push(line);
    }
  }
  return data;
}

/** A line goes on while a bracket is open, and a brace ends one. */
function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  let line: Line = { code: '', comments: [] };
  let depth = 0;
  const end = (): void => {
    if (line.code.trim() === '') return;
    lines.push({ ...line, code: line.code.trim() });
    line = { code: '', comments: [] };
  };
  for (const [token] of text.matchAll(TOKEN)) {
    if (token.startsWith('///')) line.comments.push(token.slice(3).trim());
    if (token.startsWith('//') || token.startsWith('/*')) continue;
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token === '}') end();
    line.code += token;
    if (depth === 0 && ['\n', '{', '}'].includes(token)) end();
  }
  return lines;
}

function enumValuesIn(lines: Line[]): string[] {
  return lines.flatMap(({ code }) => /^[^\s@]+/.exec(code)?.[0] ?? []);
}

function modelOf(name: string, kind: string, lines: Line[]): Model {
  const keys = lines.filter(({ code }) => /^@@(?:id|unique)\b/.test(code));
  return {
    name,
    isComposite: kind === 'type',
    fields: lines.flatMap(fieldIn),
    uniqueTogether: keys.flatMap(({ code }) => namesIn(/\[([^\]]*)\]/.exec(code)?.[1])),
  };
}

/** The names in `a, b(sort: Desc)`. */
export function namesIn(list = ''): string[] {
  return list.split(',').flatMap((item) => /[^\s(]+/.exec(item)?.[0] ?? []);
}

function fieldIn({ code, comments }: Line): ModelField[] {
  const [head, name, type, list, optional] = FIELD.exec(code) ?? [];
  if (!head || !name || !type) return [];
  const attributes = attributesIn(code.slice(head.length));
  const isInClient = type !== 'Unsupported' && !attributes.has('ignore');
  if (!isInClient) return [];
  // Generators take their orders from comments such as `@zod.min(1)` and `[Settings]`.
  const prose = comments.filter((comment) => !/^!?[@[]/.test(comment));
  const description = prose.join('\n').trim() || undefined;
  return [{ name, type, isList: Boolean(list), isOptional: Boolean(optional), attributes, description }];
}

function attributesIn(text: string): Map<string, string> {
  const written: [name: string, rest: string][] = [];
  for (const [part] of text.matchAll(ATTRIBUTE_PART)) {
    const last = written.at(-1);
    if (part.startsWith('@')) written.push([part.slice(1), '']);
    else if (last) last[1] += part;
  }
  return new Map(written.map(([name, rest]) => [name, rest.trim().slice(1, -1).trim()]));
}
