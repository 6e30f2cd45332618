import { memo } from '../memo';
import type { Template } from './template';

interface Branch<T> {
  items: T[];
  children: Map<string, Branch<T>>;
}

const ANY_SEGMENT = '/';
/** These stand for the parameters while a template is split into segments. */
const WITHIN_SEGMENT = '\t';
const ACROSS_SEGMENTS = '\n';

/** Narrows the templates that might match a URL, so that finding every route's chain is not quadratic. */
export class PrefixIndex<T> {
  private readonly root: Branch<T> = emptyBranch();

  add(template: Template, item: T): void {
    const text = template.map(markedText).join('');
    let branch = this.root;
    for (const segment of segmentsOf(text)) {
      if (segment.includes(ACROSS_SEGMENTS)) break;
      const key = segment.includes(WITHIN_SEGMENT) ? ANY_SEGMENT : segment;
      branch = memo(branch.children, key, emptyBranch<T>);
    }
    branch.items.push(item);
  }

  /** A superset of the items whose template matches the URL or its start, in no particular order. */
  candidates(url: string): T[] {
    let branches = [this.root];
    const found = [...this.root.items];
    for (const segment of segmentsOf(url)) {
      const next: (Branch<T> | undefined)[] = [];
      for (const { children } of branches) next.push(children.get(segment), children.get(ANY_SEGMENT));
      branches = next.filter((branch) => branch !== undefined);
      for (const { items } of branches) items.forEach((item) => found.push(item));
    }
    return found;
  }
}

function emptyBranch<T>(): Branch<T> {
  return { items: [], children: new Map() };
}

function markedText(piece: Template[number]): string {
  if (typeof piece === 'string') return piece;
  return piece.slashes ? ACROSS_SEGMENTS : WITHIN_SEGMENT;
}

function segmentsOf(path: string): string[] {
  return path
    .toLowerCase()
    .split('/')
    .filter((segment) => segment !== '');
}
