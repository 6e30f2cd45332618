// The models of SQL clients are a file of their own, which a server with no sign of SQL does not pay for.
import type { Closures } from '../../closure/closures';
import { APP } from '../../closure/scripts';
import type { Recognizer } from '../../contracts/recognizer';
import type { Queries } from './clients/queries';

const PACKAGE = /sql|postgres|\bpg|knex|kysely|drizzle|typeorm|sequelize|prisma/;
/** For a client that is bundled with the app or built into Node, and for a fork of one. */
const TEXT = /select\s|insert\s+into|delete\s+from|\bupdate\s+\S+\s+set\s|node:sqlite/i;

function mayUseSql({ available, scripts }: Closures): boolean {
  if (!available || scripts.packageNames.some((name) => PACKAGE.test(name))) return true;
  return scripts.files(APP).some(({ text }) => TEXT.test(text));
}

function load(queries: Queries): Recognizer {
  if (!mayUseSql(queries.build.closures)) return { name: 'SQL' };
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a recognizer answers at once
  const { SqlClients } = require('./clients/sql-clients') as typeof import('./clients/sql-clients');
  return new SqlClients(queries).recognizer;
}

/** Looking for a sign lists the scripts, so it waits for the first question. A registry for transformers asks none. */
export function sqlRecognizer(queries: Queries): Recognizer {
  let loaded: Recognizer | undefined;
  const clients = (): Recognizer => {
    loaded ??= load(queries);
    return loaded;
  };
  return {
    name: 'SQL',
    function: (...args) => clients().function?.(...args),
    method: (...args) => clients().method?.(...args),
  };
}
