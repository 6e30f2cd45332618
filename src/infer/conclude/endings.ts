// What the recorded outcomes, taken together, demand of each input.
import { memo } from '../../memo';
import { isSuccess, type Outcome } from '../http/outcome';
import { type Domain, joinDomains, MISSING, type Rules, TESTED } from '../values/domain';
import { type Input, INVALID, VALID, type Validation } from '../values/input';

export const isDenial = ({ status }: Outcome): boolean => status === 401 || status === 403;

export class Endings {
  readonly successes: Outcome[];
  readonly refusals: Outcome[];
  private readonly domains = new Map<Input, Domain>();

  constructor(private readonly outcomes: Outcome[]) {
    this.successes = outcomes.filter(isSuccess);
    this.refusals = outcomes.filter(({ status = 0 }) => status >= 400 && status < 500);
  }

  /**
   * An answer given before an input is looked at, such as a redirect to HTTPS, does not make it optional.
   * The handler's own answer does, where only a later route asks for the input.
   */
  successesFrom(position: number | undefined): Outcome[] {
    return this.successes.filter((outcome) => outcome.isHandlers || outcome.position >= (position ?? 0));
  }

  /** The refusals that are reached after a test of the input, where it may be missing. */
  refusalsWithout(input: Input): Outcome[] {
    return this.refusals.filter(({ state }) => (state.known.domain(input)?.presence ?? 0) & MISSING);
  }

  /** Every success has it, and leaving it out, or a field of it, is refused. */
  requires(input: Input): boolean {
    if (this.accepted(input).presence & MISSING) return false;
    const holdsRequired =
      input.parent !== undefined && [...input.children.values()].some((field) => this.requires(field));
    return holdsRequired || this.refusalsWithout(input).length > 0;
  }

  /** Every success has it, in whatever way a request without it ends. */
  alwaysHas(input: Input): boolean {
    return !(this.accepted(input).presence & MISSING);
  }

  /**
   * Every success has passed it.
   * Where that was lost in a join, it is enough that failing it is seen to end otherwise.
   */
  enforces(validation: Validation): boolean {
    const verdicts = this.successesFrom(validation.position).map(
      ({ state }) => state.known.mask(validation) ?? INVALID,
    );
    if (verdicts.includes(INVALID)) return false;
    return (
      verdicts.every((verdict) => verdict === VALID) ||
      this.outcomes.some(({ state }) => state.known.mask(validation) === INVALID)
    );
  }

  /** Whether failing it is answered with 401 or 403, so that what it expects is a secret. */
  guardsAccess(validation: Validation): boolean {
    const verdictOf = ({ state }: Outcome): number | undefined => state.known.mask(validation);
    if (this.refusals.some((outcome) => isDenial(outcome) && verdictOf(outcome) === INVALID)) return true;
    // Where several checks share one answer, which of them failed is not known there.
    const possible = this.refusals.filter(
      (outcome) => outcome.position >= validation.position && verdictOf(outcome) !== VALID,
    );
    const explainsFailure = (outcome: Outcome): boolean =>
      verdictOf(outcome) === INVALID || outcome.status === 400 || outcome.status === 422;
    return possible.some(isDenial) && !possible.some(explainsFailure);
  }

  /** What every success demands, where something else is refused. What guards access is a secret, not a format. */
  rulesOf(input: Input): Rules {
    const { rules = {} } = this.accepted(input);
    const judged = this.refusals.filter(({ state }) => state.known.domain(input));
    if (judged.length === 0) return {};
    const denies = judged.some(
      (outcome) => isDenial(outcome) && expectsOther(rules, outcome.state.known.domain(input)!.rules),
    );
    return denies ? { types: rules.types } : rules;
  }

  private accepted(input: Input): Domain {
    return memo(this.domains, input, () => {
      const reading = this.successesFrom(input.position).filter(({ state }) => !state.known.skips(input));
      const domains = reading.map(({ state }) => state.known.domain(input) ?? TESTED);
      return domains.length === 0 ? TESTED : domains.reduce(joinDomains);
    });
  }
}

/** Whether the values or patterns that are accepted differ from those on a refused path. */
function expectsOther(accepted: Rules, refused: Rules = {}): boolean {
  if (accepted.values && !refused.values) return true;
  if (accepted.patterns && !refused.patterns) return true;
  return refused.values !== undefined && refused.values.length !== accepted.values?.length;
}
