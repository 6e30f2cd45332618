import { memo } from '../memo';
import type { Template } from './template';

interface Branch<T> {
  items: T[];
  children: Map<string, Branch<T>>;
}

const ANY_SEGMENT = '/';

/** Narrows the templates that might match a URL, so that finding every route's chain is not quadratic. */
export class PrefixIndex<T> {
  private readonly root: Branch<T> = { items: [], children: new Map() };

  add(template: Template, item: T): void {
    const text = template.map((piece) => (typeof piece === 'string' ? piece : piece.slashes ? '\n' : '\t')).join('');
    let branch = this.root;
    for (const segment of segmentsOf(text)) {
      if (segment.includes('\n')) break;
      branch = memo(branch.children, segment.includes('\t') ? ANY_SEGMENT : segment, () => ({
        items: [],
        children: new Map(),
      }));
    }
    branch.items.push(item);
  }

  /** A superset of the items whose template matches the URL or its start, in no particular order. */
  candidates(url: string): T[] {
    let branches = [this.root];
    let found = this.root.items;
    for (const segment of segmentsOf(url)) {
      branches = branches.flatMap(({ children }) =>
        [children.get(segment) ?? [], children.get(ANY_SEGMENT) ?? []].flat(),
      );
      found = found.concat(...branches.map(({ items }) => items));
    }
    return found;
  }
}

function segmentsOf(path: string): string[] {
  return path
    .toLowerCase()
    .split('/')
    .filter((segment) => segment !== '');
}
