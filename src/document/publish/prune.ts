// Keeps the components that a document uses, and reports references that lead nowhere.
import { isPlainObject } from '../../closure/reflect';
import type { Diagnose } from '../../diagnostics';
import type { Pacer } from '../../pacer';
import { type Document, type Fields, operationsAt } from '../model/openapi';
import { pointerTarget } from './base';

const unresolved = (ref: string): string =>
  `${ref} is referred to and does not exist. Add it with "base" or addComponent().`;
const undeclaredScheme = (name: string): string =>
  `The security scheme "${name}" is required and not declared. Add it to "securitySchemes".`;

/** With `strict`, as when one `base` serves several documents, every component that nothing refers to goes. */
export async function pruneComponents(
  document: Document,
  strict: boolean,
  pacer: Pacer,
  diagnose: Diagnose,
): Promise<void> {
  const { components = {}, paths, ...rest } = document;
  const used = new Set<string>();
  const visit = referenceFollower(document, used, diagnose);
  visit(rest);
  const schemes = new Set(document.security?.flatMap(Object.keys));
  await pacer.each(Object.keys(paths), (path) => {
    visit(paths[path]);
    for (const { operation } of operationsAt(path, paths[path])) {
      for (const name of operation.security?.flatMap(Object.keys) ?? []) schemes.add(name);
    }
  });
  for (const name of schemes) {
    used.add(`#/components/securitySchemes/${name}`);
    if (!components.securitySchemes?.[name]) {
      diagnose({ code: 'unknown-security-scheme', message: undeclaredScheme(name) });
    }
  }
  const isKept = (section: string, name: string): boolean =>
    !strict || section.startsWith('x-') || used.has(`#/components/${section}/${name}`);
  document.components = keptComponents(components, isKept);
}

/**
 * A copy of written blocks without the references that none of the documents has a component for, so that what was
 * inferred in their place stays.
 */
export function withoutLostReferences(written: Fields, others: Fields[], diagnose: Diagnose): Fields {
  const lost = new Set<string>();
  const isLost = (node: unknown): boolean => {
    const ref = (node as { $ref?: unknown } | null)?.$ref;
    if (typeof ref !== 'string' || !ref.startsWith('#/components/')) return false;
    if ([written, ...others].some((each) => pointerTarget(each, ref) !== undefined)) return false;
    lost.add(ref);
    return true;
  };
  const kept = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.filter((item) => !isLost(item)).map(kept);
    if (!isPlainObject(node)) return node;
    const entries = Object.entries(node).filter(([, value]) => !isLost(value));
    return Object.fromEntries(entries.map(([key, value]) => [key, kept(value)]));
  };
  const copy = kept(written) as Fields;
  for (const ref of lost) diagnose({ code: 'unresolved-reference', message: unresolved(ref) });
  return copy;
}

/** A visitor that adds to `used` each component that a node leads to, directly or through others. */
function referenceFollower(document: Document, used: Set<string>, diagnose: Diagnose): (node: unknown) => void {
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    for (const key in node) {
      const value = (node as Record<string, unknown>)[key];
      if (typeof value === 'object') visit(value);
      else if (typeof value === 'string' && value.startsWith('#/components/')) use(value, key === '$ref');
    }
  };
  const use = (ref: string, isReference: boolean): void => {
    const whole = ref.split('/').slice(0, 4).join('/');
    if (used.has(whole)) return;
    used.add(whole);
    const target = pointerTarget(document, whole);
    if (target === undefined && isReference) diagnose({ code: 'unresolved-reference', message: unresolved(ref) });
    visit(target);
  };
  return visit;
}

function keptComponents(
  components: NonNullable<Document['components']>,
  isKept: (section: string, name: string) => boolean,
): Document['components'] {
  const sections = Object.entries(components)
    .map(([section, entries = {}]) => {
      const kept = Object.entries(entries).filter(([name]) => isKept(section, name));
      kept.sort(([a], [b]) => (a < b ? -1 : 1));
      return [section, Object.fromEntries(kept)] as const;
    })
    .filter(([, entries]) => Object.keys(entries).length > 0);
  return sections.length > 0 ? Object.fromEntries(sections) : undefined;
}
