// Drizzle 0.3x and 0.4x.
import { hasOwn, read, textOf } from '../../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../../contracts/recognizer';
import { INTEGER, own } from '../../../schema/schema';
import { startSelect, startWrite } from './builders';
import { type Database, databaseOf, running } from './database';
import { expressionValue, madeExpression, sourceMember, tableSource } from './expressions';
import { expressionMethod, isSqlTag, operatorModel, sqlRaw, sqlTemplate } from './operators';
import { find } from './relational';
import { isKind } from './tables';

type Method = (call: Call, database: Database) => Term;

const select: Method = (call, database) => startSelect(call, database, call.args[0]);

/** It can be awaited, and selected too. */
function counted(call: Call): Term {
  const expression = expressionValue(call, { type: INTEGER, isNullable: false });
  const members = (name: string): Term => (name === '@@expression' ? expression : undefined);
  return call.any(undefined, { truthy: true, awaited: () => call.any(INTEGER), members });
}

const METHODS: Record<string, Method> = {
  select,
  selectDistinct: select,
  selectDistinctOn: (call, database) => startSelect(call, database, call.args[1]),
  insert: startWrite,
  update: startWrite,
  delete: startWrite,
  $count: counted,
  with: (call) => call.self,
  $with: (call) => call.object({ as: call.fn(({ args }) => call.method(args[0], 'as', call.args[0])) }),
  // A transaction has the database's own methods.
  transaction: (call, database) => running(call, database, () => call.await(call.invoke(call.args[0], call.self))),
};

function databaseMethod(receiver: object, name: string): CallModel | undefined {
  const isFinder = (name === 'findMany' || name === 'findFirst') && hasOwn(receiver, 'tableConfig');
  const method = own(METHODS, name);
  const isStart = method !== undefined && hasOwn(read(receiver, '_'), 'fullSchema');
  const database = isFinder || isStart ? databaseOf(receiver) : undefined;
  if (!database) return undefined;
  return (call) => (method ? method(call, database) : find(call, database, receiver, name === 'findMany'));
}

export const drizzle: Recognizer = {
  name: 'Drizzle',
  function: (_fn, { source }) => operatorModel(source),
  method(receiver, name) {
    if (name === '@@tag') return isSqlTag(receiver) ? sqlTemplate : undefined;
    if (name === 'raw' && isSqlTag(receiver)) return sqlRaw;
    const expression = madeExpression(receiver);
    return expression ? expressionMethod(expression, name) : databaseMethod(receiver, name);
  },
  proxy({ target, handler }, name) {
    const source = isKind(handler, 'TableAliasProxyHandler') && tableSource(target, textOf(read(handler, 'alias')));
    return source ? (call) => sourceMember(call, source, name) ?? call.decline : undefined;
  },
};
