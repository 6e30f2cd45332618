// An operation's summary: its handler's name in words, or else the plain words for a plain resource route.
import { capitalised, spokenWordsOf } from '../../words';

const setOf = (text: string): Set<string> => new Set(text.split(' '));

/** A name made of nothing but these says how the function is called, not what it does. */
const EMPTY_WORDS = setOf(
  'anonymous handler handle handlers middleware mw fn func function cb callback wrapper wrapped wrap async util on ' +
    'route router routes controller ctrl next new inner run default exports req res request reply endpoint action ' +
    'listener ref callee temp value catch patched descriptor get post put patch delete all ok noop respond execute',
);
const EMPTY_ENDINGS = setOf('handler controller route endpoint action async fn');
const EMPTY_STARTS = setOf('handle on');

const VERBS_FOR_MANY = setOf('list index search');
const VERBS_FOR_ONE = setOf('create add store update edit replace patch remove destroy delete');
const VERBS_FOR_EITHER = setOf('get show find read fetch');
const PLAINER_VERBS: Record<string, string> = { index: 'list', destroy: 'delete', store: 'create' };
/** What may follow a verb that still lacks its resource: `findAll`, `getOne`, `deleteWithKey`. */
const QUALIFIER = /^(?:(all|many)|one)?\s?(?:(?:by|with) (\p{L}+))?$/u;

const ON_LIST: Record<string, string> = { GET: 'list', POST: 'create' };
const ON_MEMBER: Record<string, string> = { GET: 'get', PUT: 'update', PATCH: 'update', DELETE: 'delete' };

const LAST_RESOURCE = /\/(\p{L}[\p{L}\d_-]*)(\/(?:\w+=)?\{[^/]*\})?\/?$/u;
const NOT_PLURAL = /(?:ss|us|is|ics|news|series|alias|canvas|jwks|cors)$/;
const IRREGULAR: Record<string, string> = { people: 'person', children: 'child' };
const SINGULAR_ENDINGS: [RegExp, string][] = [
  [/(mov|cook|zomb|calor)ies$/, '$1ie'],
  [/ies$/, 'y'],
  [/(ss|x|[^a]ch|oach|sh|status|alias)es$/, '$1'],
  [/s$/, ''],
];
const STARTS_WITH_VOWEL_SOUND = /^(?:[aeio]|u(?![^aeiou][aeiou])|hour)/;

/** The last resource of a path, as in `/pets` and `/pets/{id}`. */
interface Resource {
  /** As the path has it. */
  name: string;
  one: string;
  isPlural: boolean;
  isMember: boolean;
}

/** `names` are those that the handler goes by, the best first. */
export function summaryOf(names: string[], method: string, path: string): string | undefined {
  const resource = resourceOf(path);
  const words = names.map(usefulWordsOf).find((each) => each !== undefined);
  const named = words && withResource(words, resource);
  const summary = named ?? (resource && plainSummary(method, resource));
  return summary === undefined ? undefined : capitalised(summary);
}

/** `getUserById` gives its four words; `handler` and a minified name give none. */
function usefulWordsOf(name: string): string[] | undefined {
  const words = spokenWordsOf(name.replace(/\d+$/, ''));
  const isMinified = /^[\w$]{0,3}$/.test(name);
  const isLetter = (word: string): boolean => /^\w$/.test(word);
  if (isMinified || words.every((word) => EMPTY_WORDS.has(word) || isLetter(word))) return undefined;
  while (EMPTY_ENDINGS.has(words.at(-1)!)) words.pop();
  if (EMPTY_STARTS.has(words[0]!)) words.shift();
  return words;
}

/** Undefined for a name that is only an HTTP method with a qualifier. */
function withResource(words: string[], resource: Resource | undefined): string | undefined {
  const [verb = '', ...rest] = words;
  const qualifier = QUALIFIER.exec(rest.join(' '));
  if (qualifier && (verb === 'post' || verb === 'put')) return undefined;
  const isVerb = [VERBS_FOR_MANY, VERBS_FOR_ONE, VERBS_FOR_EITHER].some((verbs) => verbs.has(verb));
  if (!qualifier || !isVerb || !resource || resource.name === verb) return words.join(' ');
  const [, many, key] = qualifier;
  const readsList = VERBS_FOR_EITHER.has(verb) && !resource.isMember && key === undefined;
  const isMany = many !== undefined || VERBS_FOR_MANY.has(verb) || readsList;
  const isSingleton = !resource.isPlural && !resource.isMember;
  const object = isMany || isSingleton ? resource.name : resource.one;
  const by = key !== undefined && key !== 'id' ? ` by ${key}` : '';
  return `${PLAINER_VERBS[verb] ?? verb} ${object}${by}`;
}

function plainSummary(method: string, { name, one, isPlural, isMember }: Resource): string | undefined {
  const verb = (isMember ? ON_MEMBER : ON_LIST)[method];
  if (verb === undefined || !isPlural) return undefined;
  return `${verb} ${verb === 'list' ? name : one}`;
}

function resourceOf(path: string): Resource | undefined {
  const [, segment, parameter] = LAST_RESOURCE.exec(path) ?? [];
  if (segment === undefined) return undefined;
  const words = spokenWordsOf(segment);
  const last = words.at(-1)!;
  const singular = singularOf(last);
  const noun = [...words.slice(0, -1), singular].join(' ');
  return {
    name: words.join(' '),
    one: `${STARTS_WITH_VOWEL_SOUND.test(noun) ? 'an' : 'a'} ${noun}`,
    isPlural: singular !== last,
    isMember: parameter !== undefined,
  };
}

function singularOf(word: string): string {
  if (Object.hasOwn(IRREGULAR, word)) return IRREGULAR[word]!;
  if (NOT_PLURAL.test(word) || word.length < 4) return word;
  const [ending, replacement] = SINGULAR_ENDINGS.find(([pattern]) => pattern.test(word)) ?? [/$/, ''];
  return word.replace(ending, replacement);
}
