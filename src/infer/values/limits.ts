/** Every bound is a count, so that the same app gives the same document on any machine. */
export const LIMITS = {
  /** Syntax nodes evaluated for one function of a chain, with all that it calls. */
  stepsPerFunction: 100_000,
  /** The same for a whole route. */
  stepsPerRoute: 400_000,
  /** The same for one call that is handed neither the request nor the reply; past it, deeper calls are unknown. */
  stepsPerDetour: 6_000,
  /** What one such call, and all those of a build together, may take beyond that. Later calls reuse the work. */
  spareStepsPerDetour: 24_000,
  spareStepsPerBuild: 400_000,
  /** How often a route that reaches a bound is read, while each reading leaves summaries for the next. */
  readings: 4,
  callDepth: 90,
  /** How often one function may be on the stack, and how often if it takes functions or an index, as combinators do. */
  recursion: 2,
  combinatorRecursion: 16,
  /** Turns of a loop whose count is known. */
  iterations: 100,
  /** Characters in one function. */
  sourceLength: 500_000,
  /** Characters in a string whose content is followed. */
  stringLength: 10_000,
  /** Leaves in a union's tree before it is flattened, and distinct values before it becomes unknown. */
  unionSize: 40,
  unionOptions: 24,
  /** Distinct failures that are each led through the error handlers. */
  failures: 48,
  /** Nesting of fields, in requests and in responses. */
  fieldDepth: 8,
} as const;
