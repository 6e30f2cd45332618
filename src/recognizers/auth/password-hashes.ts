// bcrypt and Argon2, through which a password passes on its way to a column. They take it as text.
import type { Recognizer } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { describe, pending } from '../databases/records';

const PACKAGE = /^(?:bcrypt|bcryptjs|argon2|@node-rs\/(?:bcrypt|argon2))$/;
const FUNCTION = /^(?:(?:hash|compare)(?:Sync)?|verify)$/;

export const passwordHashes: Recognizer = {
  name: 'password hashes',
  function(fn, { name, packageOf }) {
    if (!FUNCTION.test(name) || !PACKAGE.test(packageOf(fn))) return undefined;
    const takesHashFirst = name === 'verify' && packageOf(fn).endsWith('argon2');
    return (call) => {
      describe(call, call.args[takesHashFirst ? 1 : 0], STRING);
      // As unread code, a comparison still tells which credential it rests on.
      if (!name.startsWith('hash') || call.isFunction(call.args.at(-1))) return call.decline;
      const digest = call.any(STRING, { truthy: true });
      return name === 'hash' ? pending(call, () => digest) : digest;
    };
  },
};
