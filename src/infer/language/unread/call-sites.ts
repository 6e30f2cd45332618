// What the name of a call suggests, where the code behind it is not read.
import type * as ES from 'acorn';
import { memo } from '../../../memo';
import { calleeName } from '../../source/syntax';
import type { Run } from '../run';

export interface CallSite {
  name: string;
  /** Why its result is not known. */
  reason: string;
  /** It does not throw, and what it is handed is only written down. */
  isLogging: boolean;
  /** It is a level of something that is named as a logger, as in `req.log.warn` and `appLogger.info`. */
  isLoggerMethod: boolean;
  /** It hands back the app's own objects. */
  isContainerLookup: boolean;
  /** It calls its callback once, waits for it, and gives its result. */
  runsCallback: boolean;
  isPermissionCheck: boolean;
}

const LOGGING = /(?:^|\.)_?(?:log(?:ger)?|console|debug|trace|info|warn|error|fatal|verbose|silly)(?:\(\))?(?:\.|$)/i;
const LOGGER_METHOD =
  /(?:(?:^|[._#])(?:log|logger|console|LOG|LOGGER)|Log|Logger)\.(?:log|trace|debug|verbose|silly|http|info|warn|warning|error|fatal)\(\)$/;
const CONTAINER_LOOKUP = /resolve|container|inject|cradle|require/i;
const RUNS_CALLBACK = /transaction|exclusive|lock|retry|\.(?:run|tx|task)$|\bwith[A-Z]/i;
/** The last name of a call that asks for a permission, as in `acl.isAllowed` and `plugin.allow_publish`. */
const PERMISSION_CHECK =
  /(?:^|\.)(?:can(?:not)?(?:[A-Z_]\w*)?|\w*(?:[Aa]llow|[Pp]ermi|[Aa]uthori[sz]e|[Ee]nforce|(?:has|check)Access)\w*)\(\)$/;

const STEP = siteNamed('a function in the chain');
const NOWHERE = siteNamed(calleeName(undefined));
const sites = new WeakMap<ES.Node, CallSite>();

export function callSite({ stack, at }: Run): CallSite {
  if (stack.length === 0) return STEP;
  return at ? siteAt(at) : NOWHERE;
}

export function siteAt(node: ES.Node): CallSite {
  return memo(sites, node, () => siteNamed(calleeName(node)));
}

function siteNamed(name: string): CallSite {
  return {
    name,
    reason: `it comes from ${name}, which was not read`,
    isLogging: LOGGING.test(name),
    isLoggerMethod: LOGGER_METHOD.test(name),
    isContainerLookup: CONTAINER_LOOKUP.test(name),
    runsCallback: RUNS_CALLBACK.test(name),
    isPermissionCheck: PERMISSION_CHECK.test(name),
  };
}
