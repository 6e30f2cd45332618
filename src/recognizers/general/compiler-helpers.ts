// What tsc, Babel, SWC and esbuild write for object rest and spread. Reading them works only where every key is known.
import type { Recognizer } from '../../contracts/recognizer';
import { assign, omit } from './lodash';

const MAX_LENGTH = 1200;
const HELPER_WORDS = /indexOf|arguments|\.call\(/;
const TAKES_TWO = /^[^(]*\([\w$]+,[\w$]+\)/;
const COPIES_KEY = /\[([\w$]+)\]=[\w$]+\[\1\]/;
const SKIPS_LISTED = /\.indexOf\([\w$]+\)(?:<0|>=0\)continue)|-1!==[\w$]+\.indexOf\([\w$]+\)\)continue/;
const SPREADS_ARGUMENTS = /arguments\[[\w$]+\](?:!=null)?\?arguments\[[\w$]+\]:\{\}/;
const SPREADS_SECOND = /^\([\w$]+,([\w$]+)\)=>\{for\(var[\w$]+in\1\|\|[(=]/;

export const compilerHelpers: Recognizer = {
  name: "compilers' helpers",
  function(_, { source }) {
    const mayBeHelper = source.length <= MAX_LENGTH && source.includes('for') && HELPER_WORDS.test(source);
    if (!mayBeHelper) return undefined;
    const text = source.replace(/\s+/g, '');
    if (TAKES_TWO.test(text) && COPIES_KEY.test(text) && SKIPS_LISTED.test(text)) return omit;
    if (SPREADS_ARGUMENTS.test(text) && text.includes('getOwnProperty')) return assign;
    return SPREADS_SECOND.test(text) ? assign : undefined;
  },
};
