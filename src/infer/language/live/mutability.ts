// A value that is not set yet may be by the time of a request: an export runs before the database is connected.
import { isFunction, isPlainObject, prototypeOf, read } from '../../../closure/reflect';
import { isClassNode } from '../../source/syntax';
import type { Live } from '../../values/values';
import type { Run } from '../run';
import { fieldsAssignedIn } from './later-state';

/** Whether some function assigns a property that is now empty, or with `exists` false not even there. */
export function isSetLater(run: Run, { value, name: holder }: Live, key: string, exists: boolean): boolean {
  const assigns = (target: string): boolean => run.project.mentions('assigns', target);
  if (!assigns(key) && !run.project.mentions('exportsVariable', key)) return false;
  if (isPlainObject(value) || isFunction(value)) {
    const isModuleVariable = assigns(`exports.${key}`) || (exists && run.project.mentions('exportsVariable', key));
    return (
      isModuleVariable || assigns(`${holder}.${key}`) || (exists && (assigns(`*.${key}`) || hasMethods(run, value)))
    );
  }
  return assigns(`${holder}.${key}`) || assignedByMethods(run, value, key);
}

/** An object literal's methods assign through `this`. */
function hasMethods(run: Run, object: object): boolean {
  return isFunction(object) || run.analysis.keysOf(run, object).keys.some((key) => isFunction(read(object, key)));
}

function assignedByMethods(run: Run, instance: object, key: string): boolean {
  for (let prototype = prototypeOf(instance); prototype; prototype = prototypeOf(prototype)) {
    const constructor = read(prototype, 'constructor');
    const node = isFunction(constructor) && run.project.owns(constructor) && run.analysis.codeOf(constructor)?.node;
    if (node && isClassNode(node) && fieldsAssignedIn(node).some((field) => field.replace('#', '') === key))
      return true;
  }
  return false;
}
