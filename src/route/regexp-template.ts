// A router's RegExp, read back into the path forms that it matches.
import { type AST, visitRegExpAST } from '@eslint-community/regexpp';
import { isGroup, mayHold, parsePattern } from '../regexp/syntax';
import {
  alternatives,
  type Forms,
  optional,
  type PathParameter,
  ROOT,
  sequence,
  single,
  type Template,
  tidy,
  UNREADABLE,
} from './template';

/** What Express 4 and 5 generate for a parameter without a constraint. */
const ANY_SEGMENT = /^(?:\[\^\\?\/[^\]]*\]\+\??|\(\?:\(\?!.*\)(?:\.|\[\^\\?\/\])\)\+\??)(?:\|(?:\\?.))?$/;
const ANY_TEXT = /^\(?(?:\.|\[\^\]|\[\\s\\S\]|\(\?:\(\?!.*\)\[\^\]\))[*+]\??\)?(?:\|\[\^\\\/\]\+)?$/;
/** The tail that Express 4 adds for `:name*`. */
const REST_OF_PATH = /^\(\?:\[\\?\/(?:\\?\.)?\]\.\+\?\)\?$/;
const SLASH = /^\\?\/$/;
const OPTIONAL_SLASH = /^(?:\\?\/|\(\?:\\\/(?:\$|\(\?=\$\))\))\?$/;
const BACKREFERENCE = /\\[1-9k]/;

type Names = Map<AST.CapturingGroup, { key: string; name: string | undefined }>;

/** `keys` are the router's names for the capturing groups, in order; numbers stand for unnamed ones. */
export function regExpForms(regExp: RegExp, keys: readonly (string | number)[] = []): Forms {
  const pattern = parsePattern(regExp.source, regExp.unicode);
  if (!pattern) return UNREADABLE;
  const names: Names = new Map();
  let unnamed = 0;
  visitRegExpAST(pattern, {
    onCapturingGroupEnter(group) {
      const key = String(group.name ?? keys[names.size] ?? unnamed++);
      names.set(group, { key, name: /^\d+$/.test(key) ? undefined : key });
    },
  });
  const forms = formsOfAny(pattern, names);
  const templates = forms.templates.map((template) => foldNeighbours(tidy(template, true)));
  const rooted = templates.flatMap(rootedForm);
  return { templates: rooted, problem: rooted.length < templates.length ? 'unreadable' : forms.problem };
}

/** A form must start at a slash. A lone wildcard takes that slash in; any other start cannot be known. */
function rootedForm(template: Template): Template[] {
  const [first] = template;
  if (first === undefined) return [template];
  if (typeof first === 'string') return first.startsWith('/') ? [template] : [];
  return isWildcard(first) ? [['/', ...template]] : [];
}

function isWildcard({ slashes, pattern }: PathParameter): boolean {
  return Boolean(slashes) && !pattern;
}

function formsOfAny(node: AST.Pattern | AST.Group | AST.CapturingGroup, names: Names): Forms {
  return alternatives(node.alternatives.map((each) => formsOf(each.elements, names)));
}

function formsOf(elements: AST.Element[], names: Names): Forms {
  return elements.reduce((forms, element) => sequence(forms, elementForms(element, names)), ROOT);
}

function elementForms(node: AST.Element, names: Names): Forms {
  if (node.type === 'Character') return single(String.fromCodePoint(node.value));
  if (node.type === 'Assertion') return ROOT;
  if (node.type === 'Backreference') return UNREADABLE;
  if (node.type === 'Group') return formsOfAny(node, names);
  if (node.type === 'CapturingGroup') return captureForms(node, names);
  if (node.type === 'Quantifier') {
    if (OPTIONAL_SLASH.test(node.raw) && isLast(node)) return ROOT;
    const isOptional = node.min === 0 && node.max === 1;
    const isPathText = isGroup(node.element) || node.element.type === 'Character';
    if (isOptional && isPathText) return optional(elementForms(node.element, names));
    if (SLASH.test(node.element.raw)) return single('/');
  }
  return single(parameter(node.raw, mayHold(node, '/')));
}

function isLast(node: AST.Quantifier): boolean {
  const siblings = node.parent.elements;
  return siblings.slice(siblings.indexOf(node) + 1).every((each) => each.type === 'Assertion');
}

function captureForms(group: AST.CapturingGroup, names: Names): Forms {
  const { key, name } = names.get(group)!;
  const source = group.alternatives.map((each) => each.raw).join('|');
  if (REST_OF_PATH.test(source)) return single({ name: '', key, slashes: true });
  if (BACKREFERENCE.test(source.replaceAll('\\\\', ''))) return UNREADABLE;
  // In `(\/edit)?` or `(\/(\d+))?` the group only groups: the slash belongs to the path.
  if (group.alternatives.every(({ elements }) => SLASH.test(elements[0]?.raw ?? ''))) {
    const forms = formsOfAny(group, names);
    const label = (piece: Template[number]): Template[number] =>
      typeof piece === 'string' || piece.name ? piece : { ...piece, name: name ?? '' };
    return { ...forms, templates: forms.templates.map((template) => template.map(label)) };
  }
  return single({ ...parameter(source, mayHold(group, '/')), key, name: name ?? '' });
}

function parameter(source: string, slashes: boolean): PathParameter {
  if (ANY_TEXT.test(source) && slashes) return { name: '', key: '', slashes };
  return { name: '', key: '', pattern: ANY_SEGMENT.test(source) ? undefined : source, slashes: slashes || undefined };
}

/** An unnamed piece right after a parameter continues it, since nothing in a URL would part the two. */
function foldNeighbours(template: Template): Template {
  const pieces: (string | PathParameter)[] = [];
  for (const piece of template) {
    const last = pieces.at(-1);
    if (typeof piece === 'string' || typeof last !== 'object' || piece.name) pieces.push(piece);
    else pieces[pieces.length - 1] = folded(last, piece);
  }
  return pieces.map(withName);
}

function folded(first: PathParameter, second: PathParameter): PathParameter {
  const tail = second.pattern ? `(?:${second.pattern})` : '.*';
  const pattern = first.pattern && `(?:${first.pattern})${tail}`;
  return { ...first, pattern, slashes: first.slashes || second.slashes };
}

function withName(piece: Template[number]): Template[number] {
  if (typeof piece === 'string' || piece.name) return piece;
  return { ...piece, name: isWildcard(piece) ? 'wildcard' : 'param' };
}
