// What tsc, Babel, SWC and esbuild write for object rest and spread. Reading them works only where every key is known.
import { assign, omit } from './lodash';
import type { Recognizer } from '../../contracts/recognizer';

const MAX_LENGTH = 1200;
const COPIES_KEY = /\[([\w$]+)\]=[\w$]+\[\1\]/;
const SKIPS_LISTED = /\.indexOf\([\w$]+\)(?:<0|>=0\)continue)|-1!==[\w$]+\.indexOf\([\w$]+\)\)continue/;
const SPREADS_ARGUMENTS = /arguments\[[\w$]+\](?:!=null)?\?arguments\[[\w$]+\]:\{\}/;
const SPREADS_SECOND = /^\([\w$]+,([\w$]+)\)=>\{for\(var[\w$]+in\1\|\|[(=]/;

export const compilerHelpers: Recognizer = {
  name: "compilers' helpers",
  function(_, { source }) {
    if (source.length > MAX_LENGTH || !source.includes('for') || !/indexOf|arguments|\.call\(/.test(source))
      return undefined;
    const text = source.replace(/\s+/g, '');
    if (/^[^(]*\([\w$]+,[\w$]+\)/.test(text) && COPIES_KEY.test(text) && SKIPS_LISTED.test(text)) return omit;
    return (SPREADS_ARGUMENTS.test(text) && text.includes('getOwnProperty')) || SPREADS_SECOND.test(text)
      ? assign
      : undefined;
  },
};
