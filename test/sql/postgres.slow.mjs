import { describe } from 'node:test';
import { postgresFolder, startPostgres } from '../support/databases.mjs';
import { skipWithout } from '../support/executables.mjs';
import { postgresSuite } from './postgres-suite.mjs';

describe('a PostgreSQL server', { skip: skipWithout(postgresFolder, 'PostgreSQL is not installed') }, () => {
  postgresSuite('with its catalog', startPostgres, { database: true });
});
