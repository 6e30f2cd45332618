// The variable that an object schema is declared as. Only its text tells, where no module can be asked for its exports.
import { parseExpressionAt, type Expression } from 'acorn';
import type { Scripts } from '../../closure/scripts';
import { APP } from '../../closure/scripts';
import { PARSER_OPTIONS } from '../../infer/source/syntax';
import { memo } from '../../memo';
import type { Definition } from '../../schema/definitions';

/** `const Pet = z.object({`, with any library's builder, up to the brace. */
const DECLARATION =
  /\b(?:const|let|var)\s+([\p{ID_Start}$_][\p{ID_Continue}$]*)\s*=\s*(?:[\w$]+\.)*(?:[oO]bject|strictObject|looseObject)\((?:\)\s*\.(?:keys|shape)\()?\s*(?=\{)/gu;
const MAX_DECLARATIONS = 2000;

const signatureOf = (keys: string[]): string => JSON.stringify([...keys].sort());

/** By definition, the name of the one declaration that has just its keys. */
export function declaredSchemaNames(scripts: Scripts, definitions: readonly Definition[]): Map<Definition, string> {
  const unnamed = definitions.filter(({ id, hint, schema }) => !id && !hint && schema.properties);
  const declared = unnamed.length > 0 ? declarationsIn(scripts) : new Map<string, Set<string>>();
  return new Map(
    unnamed.flatMap((definition) => {
      const [name, rival] = declared.get(signatureOf(Object.keys(definition.schema.properties!))) ?? [];
      return name === undefined || rival !== undefined ? [] : [[definition, name] as const];
    }),
  );
}

function declarationsIn(scripts: Scripts): Map<string, Set<string>> {
  const names = new Map<string, Set<string>>();
  const found = scripts.files(APP).flatMap(({ text }) => [...text.matchAll(DECLARATION)]);
  for (const { 0: head, 1: name, index, input } of found.slice(0, MAX_DECLARATIONS)) {
    const keys = keysAt(input, index + head.length);
    if (keys) memo(names, signatureOf(keys), () => new Set<string>()).add(name!);
  }
  return names;
}

function keysAt(text: string, offset: number): string[] | undefined {
  let node: Expression | undefined;
  try {
    node = parseExpressionAt(text.slice(offset), 0, PARSER_OPTIONS);
  } catch {
    return undefined;
  }
  if (node.type === 'SequenceExpression') [node] = node.expressions;
  if (node?.type !== 'ObjectExpression') return undefined;
  return node.properties.map((property) => {
    if (property.type !== 'Property' || property.computed) return '';
    const { key } = property;
    return key.type === 'Identifier' ? key.name : String(key.type === 'Literal' && key.value);
  });
}
