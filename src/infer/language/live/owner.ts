// The `this` of a live arrow function: the instance that holds it if that can be reached,
// or else one made from its class's text.
import { exportsOf } from '../../../closure/modules';
import { classTextsOf, Reach } from '../../../closure/reach';
import { type AnyFunction, entriesOf, isFunction, prototypeOf, read, sourceOf } from '../../../closure/reflect';
import { APP } from '../../../closure/scripts';
import type { SourceFile } from '../../../closure/source-file';
import { memo } from '../../../memo';
import { withoutPauses } from '../../../pacer';
import type { Owners } from '../../source/analysis';
import { live, unknown, type Value } from '../../values/values';
import type { Run } from '../run';
import type { Code } from '../scope';
import { instanceFromText } from './made-instance';

const NO_OWNER =
  'An arrow function uses `this`, and neither its instance nor its class was found. ' +
  'Export the instance, use a bound method, or describe the route with doc().';

export function ownerOf(run: Run, code: Code): Value {
  const { holder, candidates } = memo(run.analysis.owners, code.fn, () => liveOwners(run, code.fn));
  if (holder) return live(holder);
  // Each run makes an instance of its own.
  run.spoilTrace();
  return memo(run.owners, code.fn, () => {
    const made = instanceFromText(run, code, { candidates, isRouteFile: (file) => exportsRouter(run, file) });
    if (made) return made;
    run.gap('unknown-this', NO_OWNER, true);
    return unknown('`this` of an arrow function was not found');
  });
}

/** The instance that holds the arrow, or else the instances of its class that hold no other copy of it. */
function liveOwners(run: Run, fn: AnyFunction): Owners {
  const { analysis } = run;
  const source = sourceOf(fn);
  const packageName = analysis.closures.scripts.packageOf(fn);
  const isOfClass = (instance: object): boolean =>
    classTextsOf(prototypeOf(instance)).some((text) => text.includes(source));
  // A wrapped field, `list = wrap(() => this.x)`, holds the wrapper, which closes over the arrow.
  const held = (instance: object): unknown[] => {
    const fields = entriesOf(instance)
      .map(([, value]) => value)
      .filter(isFunction);
    return fields.includes(fn) ? [fn] : [...fields, ...fields.flatMap((field) => analysis.closures.captured(field))];
  };
  const holds = (instance: object): boolean => isOfClass(instance) && held(instance).includes(fn);

  const inApp = analysis.reach(packageName).instances.filter(isOfClass);
  const holder = inApp.find(holds);
  if (holder) return { holder, candidates: [] };
  const chain = [fn, ...run.route.chain.map((step) => step.fn)];
  const nearby = analysis.reach(packageName).isComplete ? [] : instancesNear(run, chain, packageName);
  const instances = [...new Set([...inApp, ...nearby.filter(isOfClass)])];
  const holdsTwin = (instance: object): boolean => held(instance).some((value) => sourceOf(value) === source);
  return { holder: instances.find(holds), candidates: instances.filter((instance) => !holdsTwin(instance)) };
}

function instancesNear({ analysis }: Run, chain: AnyFunction[], packageName: string): object[] {
  const reach = new Reach(analysis.closures, [APP, packageName], chain);
  withoutPauses(reach.search());
  return reach.instances;
}

/** Whether a CommonJS module exports a router that the route is in. */
function exportsRouter({ route }: Run, file: SourceFile): boolean {
  const exported = exportsOf(file.path);
  const routers = route.chain.findLast((step) => step.route === 'own')?.scopes.slice(1) ?? [];
  return routers.some((router) => [exported, read(exported, 'default'), read(exported, 'router')].includes(router));
}
