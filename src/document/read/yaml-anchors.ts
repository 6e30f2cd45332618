// Parses the blocks' YAML together, since an alias in one may name an anchor in any other.
import type * as Yaml from 'yaml';

interface Parsed {
  document: Yaml.Document;
  anchors: Set<string>;
  /** The anchors that it uses and does not have. */
  needs: string[];
}

const OPTIONS = { logLevel: 'error', merge: true } as const;

/** Returns a function for each text, which gives its value or throws. */
export async function parseTogether(texts: string[]): Promise<(() => unknown)[]> {
  const yaml = await import('yaml');
  const all = texts.map((text) => parse(yaml, text));
  const sound = all.filter(({ document }) => document.errors.length === 0);

  /** The blocks that a block needs, each after those that it needs, and then the block. */
  const withNeeded = (block: Parsed, seen: Set<Parsed>): Parsed[] => {
    if (seen.has(block)) return [];
    seen.add(block);
    const needed = block.needs.flatMap((name) => sound.findLast(({ anchors }) => anchors.has(name)) ?? []);
    return [...needed.flatMap((each) => withNeeded(each, seen)), block];
  };

  return all.map((block) => () => {
    const [error] = block.document.errors;
    if (error) throw error;
    const whole = new yaml.Document([], OPTIONS);
    (whole.contents as Yaml.YAMLSeq).items = withNeeded(block, new Set()).map(({ document }) => document.contents);
    const value = (whole.toJS() as unknown[]).at(-1);
    for (const key of anchorHolders(yaml, block.document)) delete (value as Record<string, unknown>)[key];
    // Aliases share objects, which later steps edit.
    return JSON.parse(JSON.stringify(value ?? null)) as unknown;
  });
}

/** swagger-jsdoc trims a block, so its first line may be indented as far as those that belong under it. */
function parse(yaml: typeof Yaml, text: string): Parsed {
  const asWritten = yaml.parseDocument(text, OPTIONS);
  const trimmed = /^\s*\n\S/.test(text) ? asWritten : yaml.parseDocument(text.trim(), OPTIONS);
  const document = trimmed.errors.length === 0 ? trimmed : asWritten;
  return { document, ...namesIn(yaml, document.contents) };
}

function namesIn(yaml: typeof Yaml, root: Yaml.Node | null): Omit<Parsed, 'document'> {
  const anchors = new Set<string>();
  const needs: string[] = [];
  yaml.visit(root, {
    Alias: (_, { source }) => void (anchors.has(source) || needs.push(source)),
    Value: (_, { anchor }) => void (anchor && anchors.add(anchor)),
  });
  return { anchors, needs };
}

/** An extension that holds anchors is there for the other blocks, and not for the reader. */
function anchorHolders(yaml: typeof Yaml, { contents }: Yaml.Document): string[] {
  if (!yaml.isMap(contents)) return [];
  return contents.items
    .filter(({ value }) => yaml.isNode(value) && namesIn(yaml, value).anchors.size > 0)
    .map(({ key }) => String(key))
    .filter((key) => key.startsWith('x-') && key !== 'x-webhooks');
}
