import type { Closures } from '../../closure/closures';
import type { Diagnose } from '../../diagnostics';
import type { Dialect } from '../../infer/http/dialect';
import type { Route } from '../../route/route';

export interface Survey {
  dialect: Dialect;
  /** Made one by one, so that a long build can pause between them. Undefined is such a pause and no route. */
  routes: Iterable<Route | undefined>;
  /** The functions of the app's routes, and what its framework holds for it. */
  roots(): unknown[];
  /** False once routes were added. It is asked on each docs request, so it is cheap and holds no closures. */
  isCurrent(): boolean;
}

/** How many routes' functions an adapter has read at once. */
export const READ_AHEAD = 40;

/** Walks one framework's router. */
export type Surveyor = (closures: Closures, diagnose: Diagnose) => Survey;
