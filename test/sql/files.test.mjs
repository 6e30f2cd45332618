// Tables from a project's SQL files and strings.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { OPEN, projectWith } from './project.mjs';

const ID_AND_NAME = '{id!: integer, name!: string}';
const tableNamed = (name) => `-- Café\nCREATE TABLE ${name} (\n  id integer PRIMARY KEY,\n  name text NOT NULL\n);\n`;
const utf16 = (text) => Buffer.from(text, 'utf16le');

async function assertRows(t, files, expected, options) {
  const project = projectWith(t, files, Object.keys(expected), options);
  assert.deepEqual(await project.rows(), expected);
  return project;
}

const PG_DUMP = String.raw`
\restrict abc
SET statement_timeout = 0;
SELECT pg_catalog.set_config('search_path', '', false);
\connect harbour
CREATE TYPE public.tide AS ENUM ('ebb', 'flood');
CREATE FUNCTION public.touch() RETURNS trigger LANGUAGE plpgsql AS $body$
BEGIN
  CREATE TABLE inside (id integer); RETURN NEW;
END;
$body$;
CREATE TABLE public.readings (
    id integer NOT NULL,
    tide public.tide DEFAULT 'ebb'::public.tide NOT NULL,
    "Note" character varying(20)
);
ALTER TABLE public.readings OWNER TO postgres;
COPY public.readings (id, tide, "Note") FROM stdin;
1	ebb	it's; DROP TABLE readings;
\.
CREATE TABLE audit.entries (at timestamp with time zone NOT NULL);
ALTER TABLE ONLY public.readings ADD CONSTRAINT readings_pkey PRIMARY KEY (id);
`;

const MYSQL_DUMP = `
/*!40101 SET NAMES utf8mb4 */;
# It's a comment
DROP TABLE IF EXISTS \`tolls\`;
CREATE TABLE \`tolls\` (
  \`id\` int(10) unsigned NOT NULL AUTO_INCREMENT,
  \`paid\` tinyint(1) NOT NULL DEFAULT '0' COMMENT 'yes; or no',
  \`sum\` decimal(6,2) DEFAULT NULL,
  PRIMARY KEY (\`id\`),
  KEY \`by_sum\` (\`sum\`) USING BTREE
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4;
INSERT INTO \`tolls\` VALUES (1,0,'it\\'s; DROP TABLE tolls;');
DELIMITER ;;
CREATE PROCEDURE tidy() BEGIN SELECT 1; DROP TABLE tolls; END ;;
DELIMITER ;
ALTER TABLE \`tolls\` CHANGE \`sum\` \`total\` decimal(6,2) NOT NULL;
`;

describe('tables', { concurrency: 2 }, () => {
  test('from files as people save them', (t) => {
    const files = {
      'db/bom.sql': `\uFEFF${tableNamed('bom')}`,
      'db/crlf.sql': `\\c harbour\n${tableNamed('crlf')}`.replaceAll('\n', '\r\n'),
      'db/little.SQL': utf16(`\uFEFF${tableNamed('little')}`),
      'db/big.sql': utf16(`\uFEFF${tableNamed('big')}`).swap16(),
      'db/latin.sql': Buffer.from(tableNamed('latin'), 'latin1'),
      'db/empty.sql': '',
      'db/binary.sql': Buffer.from([0, 255, 39, 0, 1]),
    };
    const names = ['bom', 'crlf', 'little', 'big', 'latin'];
    return assertRows(t, files, Object.fromEntries(names.map((name) => [name, ID_AND_NAME])));
  });

  test('from pg_dump', (t) =>
    assertRows(
      t,
      { 'dump.sql': PG_DUMP },
      {
        readings: '{id!: integer, tide!: string enum=[ebb,flood], Note!: string|null}',
        'audit.entries': '{at!: string format=date-time}',
        inside: OPEN,
      },
    ));

  test('from mysqldump', (t) =>
    assertRows(
      t,
      { 'dump.sql': MYSQL_DUMP, 'postgres/tolls.sql': tableNamed('tolls') },
      { tolls: '{id!: integer, paid!: integer, total!: string}' },
      { dialect: 'mysql' },
    ));

  test('from migrations in order, upward only', (t) => {
    const files = {
      'migrations/2_create.up.sql': 'CREATE TABLE a (id serial, title text, old text); CREATE TABLE gone (id serial);',
      'migrations/2_create.down.sql': 'DROP TABLE a;',
      'migrations/9_rename.sql':
        '-- migrate:up\nALTER TABLE a RENAME title TO name;\n-- migrate:down\nALTER TABLE a RENAME name TO title;',
      'migrations/10_tighten/up.sql': 'ALTER TABLE a ALTER name SET NOT NULL, DROP COLUMN old; DROP TABLE gone;',
      'migrations/10_tighten/down.sql': 'ALTER TABLE a ADD old text;',
      'migrations/12_guarded.sql': 'DO $$ BEGIN ALTER TABLE b ADD late text; EXCEPTION WHEN others THEN NULL; END $$;',
      'migrations/11_move.sql': '-- +goose Up\nALTER TABLE a RENAME TO b;\n-- +goose Down\nDROP TABLE b;',
    };
    return assertRows(t, files, { a: OPEN, b: '{id!: integer, name!: string, late!: string|null}', gone: OPEN });
  });

  test("from the server's strings and schema calls, and from a script beside it", (t) => {
    const more = `
      const knex = require('knex')({ client: 'pg' });
      exports.setUp = async () => {
        await db.query(\`${tableNamed('own')}\`);
        await knex.schema.createTable('built', (table) => { table.increments(); table.text('name').notNullable(); });
      };`;
    const files = {
      'scripts/seed.js': `throw new Error('It was run'); db.query('DROP TABLE seeded'); db.query(\`${tableNamed('seeded')}\`);`,
      'test/own.sql': 'CREATE TABLE own (id text);',
    };
    return assertRows(t, files, { own: ID_AND_NAME, built: ID_AND_NAME, seeded: ID_AND_NAME }, { more });
  });

  test('stay open where that is not known, and the report says why', async (t) => {
    const files = {
      'one.sql': 'CREATE TABLE twice (id integer NOT NULL, code integer NOT NULL, note text NOT NULL);',
      'two.sql': 'CREATE TABLE twice (id integer NOT NULL, code text NOT NULL);',
      'migrations/1.sql': tableNamed('changed'),
      'migrations/2.sql': 'ALTER TABLE changed ALTER COLUMN name TYPE :chosen;',
    };
    const project = await assertRows(t, files, {
      twice: '{id!: integer, code!: any, note: string, ...}',
      changed: '{id!: integer, name: any, ...}',
      missing: OPEN,
    });
    const report = (await project.report()).replace(/\s+/g, ' ');
    assert.match(report, /the definitions of twice in one\.sql and two\.sql disagree/);
    assert.match(report, /a statement in migrations\/2\.sql could not be read/);
    assert.match(report, /no definition of the table missing was found; `database: true` or --database/);
  });

  test('are not looked for beyond the limits', async (t) => {
    const files = {
      'a/b/c/d/e/f/g/h/near.sql': tableNamed('near'),
      'a/b/c/d/e/f/g/h/i/far.sql': tableNamed('far'),
      'other/package.json': '{}',
      'other/schema.sql': tableNamed('others'),
      'huge.sql': tableNamed('huge').padEnd(17 * 2 ** 20),
    };
    const project = await assertRows(t, files, { near: ID_AND_NAME, far: OPEN, others: OPEN, huge: OPEN });
    assert.match((await project.report()).replace(/\s+/g, ' '), /huge\.sql is too large to read/);
  });
});
