// The routers and apps that a middleware hands requests to, found from its text and what it closes over.
import type * as ES from 'acorn';
import type { Closures } from '../../src/closure/closures';
import { type AnyFunction, isFunction, read, sourceOf } from '../../src/closure/reflect';
import { calleeName } from '../../src/infer/source/syntax';
import { Candidates, OUT_OF_REACH } from './candidates';
import { type Argument, type Frame, keyOf } from './frame';
import { isRouterOrApp, isSubAppMount, routerOf } from './layers';

export interface Delegation {
  routers: AnyFunction[];
  /** Whether a request can get past the middleware without entering one given router. */
  isConditional: boolean;
  /** Whether it does anything with the request or the response but hand them on. */
  looksAtRequest: boolean;
  /** Whether it may hand them to a router that is not among `routers`, or under another path. */
  isPartial: boolean;
}

interface Invocation {
  callee: ES.AnyNode;
  args: Argument[];
  /** The expressions that `args` come from. */
  written: ES.AnyNode[];
}

const REQUEST = Symbol('request');
const RESPONSE = Symbol('response');
const NEXT = Symbol('next');
const EXCHANGE: Argument[] = [() => [REQUEST], () => [RESPONSE], () => [NEXT]];
const MAX_DEPTH = 5;
const MAX_ROUTERS = 50;
/** Two names in a row among a call's arguments, or a whole list of them. Most middleware is spared a parse by this. */
const MAY_HAND_ON = /[(,[]\s*[\w$]+\s*,\s*[\w$]+\s*[,)\]]|\(\s*\.\.\.|\.apply\(/;
const NAMED_LIKE_ROUTER = /(?:[Rr]outers?|(?<![a-z])apps?|Apps?)(?:For\w*|Of)?(?:\(\)|\[…\]|\.get\(\))?(?:\.handle)?$/;
/** A request's own app has been walked already. */
const OWN_APP = /^\w+\.app(?:\._?router)?(?:\.handle)?$/;

/** `ancestors` are the routers that the middleware sits in. A request that is sent back to one finds nothing new. */
export function delegationOf(handle: AnyFunction, ancestors: readonly object[], closures: Closures): Delegation {
  const search = new Search(closures, ancestors);
  search.follow(handle, () => [], EXCHANGE, 0);
  const routers = [...search.routers];
  const isElsewhere = search.rewritesUrl && routers.length > 0;
  return {
    routers: isElsewhere ? [] : routers.slice(0, MAX_ROUTERS),
    isConditional: routers.length > 1 || search.hasOtherWay || search.isPartial,
    looksAtRequest: search.looksAtRequest,
    isPartial: search.isPartial || isElsewhere || routers.length > MAX_ROUTERS,
  };
}

class Search {
  readonly routers = new Set<AnyFunction>();
  hasOtherWay = false;
  looksAtRequest = false;
  rewritesUrl = false;
  isPartial = false;
  private readonly candidates: Candidates;

  constructor(
    private readonly closures: Closures,
    private readonly ancestors: readonly object[],
  ) {
    this.candidates = new Candidates(closures);
  }

  /** True if the target is a router, or leads to one. */
  follow(target: unknown, self: Argument, args: Argument[], depth: number): boolean {
    if (target === OUT_OF_REACH) this.isPartial = true;
    if (!isFunction(target)) return false;
    const router = this.routerBehind(target);
    if (router) return this.take(router);
    const isWorthReading = depth < MAX_DEPTH && MAY_HAND_ON.test(bodyOf(this.closures.unbind(target)));
    const frame = isWorthReading ? this.candidates.frameOf(target, self, args) : undefined;
    return frame !== undefined && this.read(frame, depth);
  }

  /** The router itself, or the one whose `handle` was bound. */
  private routerBehind(fn: AnyFunction): AnyFunction | undefined {
    const bound = this.closures.bound(fn);
    const isBoundHandle = bound !== undefined && bound.target === read(bound.self, 'handle');
    return [fn, bound?.target, isBoundHandle && bound.self].find(isRouterOrApp);
  }

  private take(router: AnyFunction): boolean {
    if (this.ancestors.includes(routerOf(router) ?? router)) return false;
    this.routers.add(router);
    return true;
  }

  private read(frame: Frame, depth: number): boolean {
    const invocations = frame.calls.map((call) => this.invocationOf(frame, call));
    const handOvers = invocations.filter((each) => this.handsOver(frame, each));
    const verdicts = handOvers.flatMap((each) => this.followCall(frame, each, depth));
    if (!verdicts.includes(true)) return false;
    if (isSubAppMount(frame.fn)) return true;
    const handed = handOvers.flatMap(({ written }) => written);
    const isHanded = (node: ES.Node): boolean =>
      handed.some(({ start, end }) => start <= node.start && node.end <= end);
    const passesOn = ({ callee, args }: Invocation): boolean =>
      args.length === 0 && !isHanded(callee) && this.isNamed(frame, callee, NEXT);
    const isUse = (node: ES.Identifier): boolean =>
      !handed.includes(node) && (this.isNamed(frame, node, REQUEST) || this.isNamed(frame, node, RESPONSE));
    this.hasOtherWay ||= verdicts.includes(false) || invocations.some(passesOn);
    this.looksAtRequest ||= frame.identifiers.some(isUse);
    this.rewritesUrl ||= frame.rewritesUrl;
    return true;
  }

  /** For each function that the call can reach, whether it leads to a router. */
  private followCall(frame: Frame, { callee, args }: Invocation, depth: number): boolean[] {
    const isMethod = callee.type === 'MemberExpression';
    const self: Argument = () => (isMethod ? this.candidates.of(frame, callee.object) : []);
    const handlers = isMethod && keyOf(callee) === 'handle' ? self().filter(isRouterOrApp) : [];
    const targets = handlers.length > 0 ? handlers : this.candidates.of(frame, callee).filter(isTarget);
    if (targets.length > 0) return targets.map((target) => this.follow(target, self, args, depth + 1));
    const name = calleeName(callee);
    this.isPartial ||= NAMED_LIKE_ROUTER.test(name) && !OWN_APP.test(name);
    return [false];
  }

  private invocationOf(frame: Frame, { callee, arguments: written }: ES.CallExpression): Invocation {
    const { candidates } = this;
    if (callee.type === 'MemberExpression' && keyOf(callee) === 'apply') {
      return { callee: callee.object, args: candidates.listOf(frame, written[1]), written };
    }
    if (callee.type === 'MemberExpression' && keyOf(callee) === 'call') {
      return { callee: callee.object, args: candidates.argumentsOf(frame, written.slice(1)), written };
    }
    return { callee, args: candidates.argumentsOf(frame, written), written };
  }

  private handsOver(frame: Frame, { args, written }: Invocation): boolean {
    if (written.some((node) => this.isList(frame, node))) {
      return args.some((arg) => arg().includes(REQUEST)) && args.some((arg) => arg().includes(RESPONSE));
    }
    return [REQUEST, RESPONSE].every((part) => written.some((node) => this.isNamed(frame, node, part)));
  }

  private isList(frame: Frame, node: ES.AnyNode): boolean {
    return this.candidates.listOf(frame, node.type === 'SpreadElement' ? node.argument : node).length > 0;
  }

  /** Whether the node is a parameter that was given this part of the exchange. It looks nothing up in a closure. */
  private isNamed(frame: Frame, node: ES.AnyNode, part: symbol): boolean {
    const origins = node.type === 'Identifier' ? frame.origins.get(node.name) : undefined;
    return (
      origins?.some(({ from, keys }) => typeof from === 'function' && keys.length === 0 && from().includes(part)) ??
      false
    );
  }
}

const isTarget = (value: unknown): boolean => isFunction(value) || value === OUT_OF_REACH;

/** A function's text from the end of its parameters, near enough. */
function bodyOf(fn: AnyFunction): string {
  const source = sourceOf(fn);
  return source.slice(source.indexOf(')'));
}
