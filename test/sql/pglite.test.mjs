import { startPglite } from '../support/databases.mjs';
import { postgresSuite } from './postgres-suite.mjs';

postgresSuite('PGlite', startPglite);
