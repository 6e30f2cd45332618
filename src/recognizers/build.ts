import type { Closures } from '../closure/closures';
import type { Diagnose } from '../diagnostics';
import type { Spelling } from '../secrets/spelling';

/** What built-in recognizers know of the build that they serve, beyond the public interface. */
export interface Build {
  closures: Closures;
  spelling: Spelling;
  diagnose: Diagnose;
  /** The `database` option: the catalog may be read through the app's client. */
  mayConnect: boolean;
}
