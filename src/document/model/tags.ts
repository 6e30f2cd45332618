// An operation's tag is the first segment of its path that names a resource, which depends on the other paths.
import { memo } from '../../memo';
import type { Pausable } from '../../pacer';

const NOT_A_RESOURCE = /^(?:api|apis|rest|v\d+(?:\.\d+)*(?:[a-z]+\d*)?|\d+(?:[.-]\d+)*|\.well-known|-.*)$/i;
const PARAMETER_OR_SUFFIX = /[.:]?\{.*|[.:].*/;
const HAS_LETTER = /[\p{L}\d]/u;

const NEARLY_ALL = 0.8;
const MOST = 0.5;
/** Fewer operations do not tell a prefix from a resource. */
const FEW_OPERATIONS = 3;
const LARGE_API = 40;

interface Resource {
  name: string;
  /** No parameter stands between it and the resource before. */
  isAdjacent: boolean;
}

/** For one operation: the resources that are left, the first of which is its tag. */
interface Place {
  resources: Resource[];
  isMoved: boolean;
}

/** One tag for each path. A path is listed once for each of its operations. */
export function* tagsOf(paths: string[]): Pausable<(string | undefined)[]> {
  const places: Place[] = [];
  for (const path of paths) {
    places.push({ resources: resourcesIn(path), isMoved: false });
    yield;
  }
  const tagged = places.filter(({ resources }) => resources.length > 0);
  for (let moved = nextToMove(tagged); moved.length > 0; moved = nextToMove(tagged)) {
    for (const place of moved) Object.assign(place, { resources: place.resources.slice(1), isMoved: true });
  }
  return places.map(({ resources: [first], isMoved }) => (isMoved ? first!.name.replace(/^_+/, '') : first?.name));
}

function resourcesIn(path: string): Resource[] {
  const resources: Resource[] = [];
  let isAdjacent = true;
  for (const segment of path.split('/')) {
    const name = segment.replace(PARAMETER_OR_SUFFIX, '') || segment.replace(/\{.*/, '');
    const isResource = HAS_LETTER.test(name) && !NOT_A_RESOURCE.test(name);
    if (isResource) resources.push({ name, isAdjacent });
    if (isResource || segment.includes('{')) isAdjacent = !segment.includes('{');
  }
  return resources;
}

/** The operations of the largest tag that are better told by their next resource. */
function nextToMove(places: Place[]): Place[] {
  const [largest = []] = groupsAt(places, 0).sort((a, b) => b.length - a.length);
  const deeper = groupsAt(largest, 1);
  if (isPrefix(largest, places.length)) return deeper.flat();
  const isTooLarge = places.length >= LARGE_API && largest.length > MOST * places.length;
  return isTooLarge ? deeper.filter((group) => group.length > 1).flat() : [];
}

/** Nearly all operations have it, and in nearly all of those another resource follows at once. */
function isPrefix(group: Place[], total: number): boolean {
  const isShared = group.length >= FEW_OPERATIONS && group.length >= NEARLY_ALL * total;
  return isShared && group.filter(({ resources }) => resources[1]?.isAdjacent).length >= NEARLY_ALL * group.length;
}

function groupsAt(places: Place[], depth: number): Place[][] {
  const groups = new Map<string, Place[]>();
  for (const place of places) {
    const resource = place.resources[depth];
    if (resource) memo(groups, resource.name, () => []).push(place);
  }
  return [...groups.values()];
}
