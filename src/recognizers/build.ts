import type { Spelling } from '../secrets/spelling';

/** What built-in recognizers know of the build that they serve, beyond the public interface. */
export interface Build {
  spelling: Spelling;
}
