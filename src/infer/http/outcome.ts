// One way in which a request ends.
import type { Source } from '../../contracts/facts';
import type { Step } from '../../route/route';
import type { State } from '../values/state';
import type { Literal, Value } from '../values/values';

export interface Outcome {
  /** Undefined if it is not known. */
  status: number | undefined;
  mediaTypes: string[];
  body?: Value;
  headers: Literal[];
  state: State;
  source: Source;
  step: Step | undefined;
  /** The position in the chain of the step that sent it, or whose failure led to it. */
  position: number;
  failed: boolean;
  /** The route's own last handler sent it. */
  isHandlers: boolean;
  /** The failure that it answers. */
  error?: Value;
  /** The same for each answer that one call in the code sends. */
  sender: string;
  /** It rests on a guess at what unread code threw, or its status is such an error's. It says nothing of the inputs. */
  isGuess?: boolean;
  /** Unread code was handed the reply. */
  isHandOver?: boolean;
  /** It answers a failure, and its source is where that was thrown. */
  isAtThrow?: boolean;
}

/** An answer whose status is not known may be a success, unless it is an error's. */
export function isSuccess({ status = 0, isGuess }: Outcome): boolean {
  return status < 400 && !isGuess;
}
