// TypeORM's select query builder. It is changed in place, so each path knows which of its steps were taken.
import { isList, itemsOf, textOf } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { arrayOf, BOOLEAN, INTEGER } from '../../../schema/schema';
import { orNull, pending } from '../records';
import { type Entity, entityOf, type Origin } from './entities';
import { type Join, rowOf, type View } from './rows';

interface Step {
  name: string;
  args: unknown[];
  /** Whether every path to here took it. */
  isSure: boolean;
}

const SHAPES_ROWS = /^(?:select|addSelect|from|(?:left|inner)Join\w*|load\w+)$/;
const KEEPS_ROWS =
  /^(?:(?:and|or)?(?:where|having)\w*|(?:add)?(?:order|group)By|skip|take|limit|offset|set\w+|cache|withDeleted|distinct\w*|use\w+|comment|maxExecutionTime)$/i;
const MAX_DEPTH = 4;

export function orNotFound(call: Call, found: () => Term): Term {
  const error = (): Term => call.error(['EntityNotFoundError', 'TypeORMError'], call.any({ type: 'string' }), {}, true);
  return call.either(found, () => call.throw(error()));
}

function selectedBy({ name, args: [first, second] }: Step): unknown[] {
  if (name.endsWith('JoinAndSelect')) return [second];
  if (name !== 'select' && name !== 'addSelect') return [];
  if (first === undefined) return [];
  return isList(first) ? itemsOf(first) : [first];
}

/** Whether an alias or a column is selected. Undefined if it may be. */
function isSelected(steps: Step[], path: string): boolean | undefined {
  let verdict: boolean | undefined = false;
  for (const step of steps) {
    const names = selectedBy(step);
    const isVague = names.some((name) => typeof name !== 'string');
    const replaces = step.name === 'select' && names.length > 0;
    const kept: boolean | undefined = !replaces && verdict;
    const after: boolean | undefined = names.includes(path) || kept || (isVague ? undefined : kept);
    verdict = step.isSure || after === verdict ? after : undefined;
  }
  return verdict;
}

function viewAt(steps: Step[], entity: Entity, alias: string, depth: number): View {
  const whole = isSelected(steps, alias);
  const names = steps.flatMap(selectedBy);
  const shows: View['shows'] = (name, isHidden) => {
    const path = `${alias}.${name}`;
    if (isHidden) return names.includes(path) && isSelected(steps, path);
    const single = isSelected(steps, path);
    if (whole || single) return true;
    return whole === false ? single : undefined;
  };
  const joins = steps.flatMap((step): Join[] => {
    const [path, inner] = step.args;
    const relation = entity.relations.find(({ name }) => path === `${alias}.${name}`);
    if (!relation || typeof inner !== 'string' || !/Join(?:AndSelect)?$/.test(step.name)) return [];
    const parts = names.filter((name) => name === inner || textOf(name)?.startsWith(`${inner}.`));
    const verdicts = parts.map((name) => isSelected(steps, name as string));
    if (verdicts.every((verdict) => verdict === false)) return [];
    const target = depth < MAX_DEPTH ? relation.target() : undefined;
    // Where the join was made, the selection that came with it was too.
    const taken = steps.map((each) => (each === step ? { ...each, isSure: true } : each));
    const view = target && viewAt(taken, target, inner, depth + 1);
    return [{ relation, view, isSure: step.isSure && verdicts.includes(true), isInner: step.name.startsWith('inner') }];
  });
  const addsUnknown = ({ name, args }: Step): boolean =>
    /AndMap|^load/.test(name)
      ? name !== 'loadRelationCountAndMap'
      : name.includes('Join') && typeof args[0] === 'symbol';
  const counts = steps
    .filter(({ name, args }) => name === 'loadRelationCountAndMap' && textOf(args[0])?.startsWith(`${alias}.`))
    .map(({ args, isSure }) => ({ name: (args[0] as string).slice(alias.length + 1), isSure }));
  return { entity, shows, joins, counts, isOpen: steps.some(addsUnknown) };
}

const RESULTS: Record<string, (call: Call, row: () => Term) => Term> = {
  getMany: (call, row) => call.rows(row()),
  getOne: (call, row) => orNull(call, row),
  getOneOrFail: (call, row) => orNotFound(call, row),
  getManyAndCount: (call, row) => call.array([call.rows(row()), call.any(INTEGER)]),
  getCount: (call) => call.any(INTEGER),
  getExists: (call) => call.any(BOOLEAN),
  getRawMany: (call) => call.any(arrayOf({}), { truthy: true }),
};

export function queryBuilder(call: Call, origin: Origin, entity?: Entity, alias: unknown = entity?.name): Term {
  const first = entity ? [{ name: 'select', args: [alias], isSure: true }] : [];
  return builderAfter(call, first, (steps) => {
    const from = steps.findLast(({ name }) => name === 'from');
    const main = from ? entityOf(origin, from.args[0]) : entity;
    const name = from ? from.args[1] : alias;
    return main && typeof name === 'string' ? rowOf(call, viewAt(steps, main, name, 0)) : call.any();
  });
}

function builderAfter(call: Call, earlier: Step[], rowFor: (steps: Step[]) => Term): Term {
  const written: Omit<Step, 'isSure'>[] = [];
  const marks = call.object({});
  const taken = (): Step[] => [
    ...earlier,
    ...written.flatMap((step, index) => {
      const mark = call.data(call.get(marks, `step${index}`));
      return mark === undefined ? [] : [{ ...step, isSure: mark === true }];
    }),
  ];
  const take = (name: string, args: Term[]): Term => {
    call.set(marks, `step${written.length}`, true);
    written.push({ name, args: args.map((arg) => call.data(arg)) });
    return self;
  };
  const self: Term = call.any(undefined, {
    truthy: true,
    members(name) {
      if (Object.hasOwn(RESULTS, name))
        return call.fn(() => pending(call, () => RESULTS[name]!(call, () => rowFor(taken()))));
      if (name === 'clone') return call.fn(() => builderAfter(call, taken(), rowFor));
      if (SHAPES_ROWS.test(name)) return call.fn(({ args }) => take(name, args));
      return KEEPS_ROWS.test(name) ? call.fn(() => self) : undefined;
    },
  });
  return self;
}
