// Keeps the components that a document uses, and reports references that lead nowhere.
import type { Diagnose } from '../../diagnostics';
import type { Pacer } from '../../pacer';
import { pointerTarget } from './base';
import { type Document, operationsAt } from '../model/openapi';

/** With `strict`, as when one `base` serves several documents, every component that nothing refers to goes. */
export async function pruneComponents(
  document: Document,
  strict: boolean,
  pacer: Pacer,
  diagnose: Diagnose,
): Promise<void> {
  const { components = {}, paths, ...rest } = document;
  const used = new Set<string>();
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
    if (target === undefined && isReference)
      diagnose({
        code: 'unresolved-reference',
        message: `${ref} is referred to and does not exist. Add it with "base" or addComponent().`,
      });
    visit(target);
  };
  visit(rest);
  const schemes = new Set(document.security?.flatMap(Object.keys));
  await pacer.each(Object.keys(paths), (path) => {
    visit(paths[path]);
    for (const { operation } of operationsAt(path, paths[path]))
      for (const name of operation.security?.flatMap(Object.keys) ?? []) schemes.add(name);
  });
  for (const name of schemes) {
    used.add(`#/components/securitySchemes/${name}`);
    if (!components.securitySchemes?.[name])
      diagnose({
        code: 'unknown-security-scheme',
        message: `The security scheme "${name}" is required and not declared. Add it to "securitySchemes".`,
      });
  }
  const sections = Object.entries(components)
    .map(([section, entries = {}]) => {
      const kept = Object.entries(entries).filter(
        ([name]) => !strict || section.startsWith('x-') || used.has(`#/components/${section}/${name}`),
      );
      return [section, Object.fromEntries(kept.sort(([a], [b]) => (a < b ? -1 : 1)))] as const;
    })
    .filter(([, entries]) => Object.keys(entries).length > 0);
  document.components = sections.length > 0 ? Object.fromEntries(sections) : undefined;
}
