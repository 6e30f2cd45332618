// Queries, each with the row that it gives. A `!` is left out of the rows, since every field is required.
import assert from 'node:assert/strict';
import express from 'express';
import { build } from '../support/apps.mjs';
import { brief } from '../support/brief.mjs';
import { getJson, listen } from '../support/http.mjs';
import { checker, deref } from '../support/validate.mjs';

const TIME = 'string format=date-time';
const BUFFER = '{type: string, data: integer[]}';
const RIG = 'string enum=[sloop,ketch]';

/** `count` and `exact` are what the driver makes of a count and of a decimal. */
const everywhere = ({ count, exact }) => [
  ['SELECT * FROM harbours', '{id: integer, town: string}'],
  ['SELECT b.name AS title, b.berth_fee FROM boats b', `{title: string, berth_fee: ${exact}|null}`],
  ['SELECT name, town FROM boats JOIN harbours ON harbours.id = harbour_id', '{name: string, town: string}'],
  [
    'SELECT name, h.* FROM boats LEFT JOIN harbours h ON h.id = harbour_id',
    '{name: string, id: integer|null, town: string|null}',
  ],
  ['SELECT name, town FROM boats RIGHT JOIN harbours h ON h.id = harbour_id', '{name: string|null, town: string}'],
  ['SELECT id, name FROM harbours LEFT JOIN boats USING (id)', '{id: integer, name: string|null}'],
  ['SELECT count(*) AS n, max(length_cm) AS top FROM boats WHERE id < 0', `{n: ${count}, top: integer|null}`],
  [
    'SELECT max(length_cm) AS top, max(berth_fee) AS fee FROM boats GROUP BY name',
    `{top: integer, fee: ${exact}|null}`,
  ],
  [
    'SELECT town, max(length_cm) AS top FROM harbours h LEFT JOIN boats ON h.id = harbour_id GROUP BY town',
    '{town: string, top: integer|null}',
  ],
  ['SELECT avg(length_cm) AS mean FROM boats', `{mean: ${exact}|null}`],
  ['SELECT coalesce(harbour_id, 0) AS at, nullif(id, 1) AS other FROM boats', '{at: integer, other: integer|null}'],
  [
    "SELECT CASE WHEN id = 1 THEN 'first' ELSE name END AS a, CASE WHEN id = 1 THEN id END AS b FROM boats",
    '{a: string, b: integer|null}',
  ],
  [
    'SELECT (SELECT count(*) FROM boats WHERE harbour_id = h.id) AS n, (SELECT name FROM boats WHERE harbour_id = h.id) AS one FROM harbours h',
    `{n: ${count}, one: string|null}`,
  ],
  ['SELECT big.* FROM (SELECT name AS title FROM boats) big', '{title: string}'],
  [
    'WITH sized (title, size) AS (SELECT name, length_cm FROM boats) SELECT * FROM sized',
    '{title: string, size: integer}',
  ],
  [
    'WITH RECURSIVE steps AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM steps WHERE n < 3) SELECT n FROM steps',
    '{n: integer}',
  ],
  ['SELECT name, harbour_id AS at FROM boats UNION SELECT town, id FROM harbours', '{name: string, at: integer|null}'],
  [
    'SELECT upper(name) AS loud, length(name) AS size, length_cm * 2 AS twice FROM boats',
    '{loud: string, size: integer, twice: integer}',
  ],
  ['SELECT row_number() OVER (ORDER BY id) AS place FROM boats', `{place: ${count}}`],
  ["SELECT name -- the boat's; FROM x\nFROM /* ; */ boats WHERE name <> ';';", '{name: string}'],
  ['SELECT * FROM moorings', '{name: string, town: string|null}'],
  ["INSERT INTO harbours (town) VALUES ('Wick') RETURNING *", '{id: integer, town: string}'],
  ["DELETE FROM harbours WHERE town = 'Wick' RETURNING town AS gone", '{gone: string}'],
];

export const QUERIES = {
  postgres: [
    ...everywhere({ count: 'string', exact: 'string' }),
    [
      'SELECT big, ratio, sound, tag, day, moment, clock, extra FROM gauges',
      `{big: string, ratio: number, sound: boolean, tag: string format=uuid, day: ${TIME}, moment: ${TIME}, clock: string, extra: any}`,
    ],
    [
      'SELECT labels, prices, rig, rigs, sign, bytes FROM gauges',
      `{labels: string[], prices: number[], rig: ${RIG}, rigs: string, sign: string, bytes: ${BUFFER}}`,
    ],
    ['SELECT Name AS Title, name AS "Kept" FROM Boats', '{title: string, Kept: string}'],
    [
      'SELECT count(*), sum(length_cm), max(id)::text, 1 + 1 FROM boats',
      '{count: string, sum: string|null, max: string|null, ?column?: integer}',
    ],
    ['SELECT count(*)::int AS n, CAST(sum(berth_fee) AS float) AS fees FROM boats', '{n: integer, fees: number|null}'],
    [
      'SELECT name, town FROM boats FULL JOIN harbours h ON h.id = harbour_id',
      '{name: string|null, town: string|null}',
    ],
    ['SELECT name, count(*) AS n FROM boats GROUP BY ROLLUP (name)', '{name: string|null, n: string}'],
    [
      'SELECT EXISTS (SELECT 1 FROM boats), id > 1 AS late, harbour_id > 1 AS far FROM boats',
      '{exists: boolean, late: boolean, far: boolean|null}',
    ],
    [
      "SELECT json_build_object('n', big, 'at', moment, 'day', day, 'in', json_build_array(ratio)) AS it FROM gauges",
      `{it: {n: integer, at: ${TIME}, day: string format=date, in: number[]}}`,
    ],
    ['SELECT json_agg(h) AS all FROM harbours h WHERE id < 0', '{all: {id: integer, town: string}[]|null}'],
    [
      `SELECT coalesce(json_agg(json_build_object('name', b.name, 'fee', b.berth_fee)) FILTER (WHERE b.id IS NOT NULL), '[]') AS boats
       FROM harbours h LEFT JOIN boats b ON h.id = b.harbour_id GROUP BY h.id`,
      '{boats: {name: string, fee: number|null}[]}',
    ],
    [
      'SELECT row_to_json(h.*) AS home FROM boats LEFT JOIN harbours h ON h.id = harbour_id',
      '{home: {id: integer, town: string}|null}',
    ],
    [
      'SELECT array_agg(b.name) AS all, array_remove(array_agg(b.id), NULL) AS ids FROM harbours h LEFT JOIN boats b ON h.id = b.harbour_id GROUP BY h.id',
      '{all: (string|null)[], ids: integer[]}',
    ],
    [
      "SELECT extra ->> 'a' AS a, labels[1] AS first, ARRAY(SELECT town FROM harbours) AS towns FROM gauges",
      '{a: string|null, first: string|null, towns: string[]}',
    ],
    [
      "SELECT extract(year FROM moment) AS year, date_trunc('day', moment) AS start, moment + interval '1 day' AS next, round(ratio) AS about FROM gauges",
      `{year: string, start: ${TIME}, next: ${TIME}, about: number}`,
    ],
    ['SELECT label FROM gauges, unnest(labels) AS label', '{label: string}'],
    [
      'SELECT town, one.name FROM harbours h LEFT JOIN LATERAL (SELECT name FROM boats WHERE harbour_id = h.id) one ON true',
      '{town: string, name: string|null}',
    ],
    [
      'WITH moved AS (UPDATE boats SET length_cm = length_cm RETURNING id, name) SELECT * FROM moved',
      '{id: integer, name: string}',
    ],
    [
      'UPDATE boats b SET name = name FROM harbours h WHERE h.id = harbour_id RETURNING b.name, h.town',
      '{name: string, town: string}',
    ],
  ],
  mysql: [
    ...everywhere({ count: 'integer', exact: 'string' }),
    [
      'SELECT * FROM gauges',
      `{big: integer, ratio: number, sound: integer, day: ${TIME}, moment: ${TIME}, clock: string, extra: any, rig: ${RIG}, bytes: ${BUFFER}}`,
    ],
    ['SELECT NAME, COUNT( * ) FROM `boats` GROUP BY name', '{NAME: string, COUNT( * ): integer}'],
    [
      'SELECT sum(length_cm) AS total, count(*) / 2 AS half, CAST(sum(id) AS SIGNED) AS n FROM boats',
      '{total: string|null, half: string, n: integer|null}',
    ],
    [
      'SELECT id > 1 AS late, IF(id > 1, "a", name) AS pick, IFNULL(berth_fee, 0) AS fee FROM boats',
      '{late: integer, pick: string, fee: string}',
    ],
    ['SELECT GROUP_CONCAT(name SEPARATOR ", ") AS names FROM boats', '{names: string|null}'],
    [
      "SELECT JSON_ARRAYAGG(JSON_OBJECT('name', name, 'fee', berth_fee)) AS boats FROM boats",
      '{boats: {name: string, fee: number|null}[]|null}',
    ],
    [
      "SELECT COALESCE(JSON_ARRAYAGG(id), '[]') AS a, COALESCE(JSON_ARRAYAGG(id), JSON_ARRAY()) AS b FROM boats",
      '{a: string, b: integer[]}',
    ],
    [
      "SELECT YEAR(moment) AS year, DATE_FORMAT(day, '%Y') AS text, DATE(moment) AS start FROM gauges",
      `{year: integer|null, text: string|null, start: string|null format=date-time}`,
    ],
    ['SELECT name, count(*) AS n FROM boats WHERE id < 0', '{name: string|null, n: integer}'],
  ],
  sqlite: [
    ...everywhere({ count: 'integer', exact: 'number' }),
    [
      'SELECT * FROM gauges',
      `{big: integer, price: number, sound: integer, moment: string|number, extra: string|null, rig: ${RIG}, loose: any}`,
    ],
    [
      'SELECT NAME, count(*), sum(length_cm) / 2.0 AS half FROM [boats] GROUP BY name',
      '{name: string, count(*): integer, half: number}',
    ],
    [
      "SELECT json_group_array(json_object('name', name)) AS boats, max(1, 2) AS top, datetime('now') AS now FROM boats",
      '{boats: string, top: integer, now: string|null}',
    ],
    [
      "SELECT name || '!' AS loud, id IN (1, 2) AS early, total(berth_fee) AS fees FROM boats GROUP BY id",
      '{loud: string, early: integer, fees: number}',
    ],
  ],
};

/** Holds each query's schema against the expected row, and against the rows that really come back. */
export async function checkQueries(t, queries, handlerOf, options) {
  const app = express();
  queries.forEach(([text], index) => app.get(`/q${index}`, handlerOf(text)));
  const { document, diagnostics } = await build(app, options);
  assert.deepEqual(diagnostics, []);
  const origin = await listen(t, app);
  for (const [index, [text, expected]] of queries.entries()) {
    await t.test(text.replace(/\s+/g, ' '), async () => {
      const { schema } = document.paths[`/q${index}`].get.responses[200].content['application/json'];
      assert.equal(brief(document, schema.items).replaceAll('!:', ':'), expected);
      const rows = await getJson(origin, `/q${index}`);
      const fits = checker(document, schema);
      assert.ok(rows.length > 0 && fits(rows), JSON.stringify([rows, fits.errors]));
      assert.deepEqual(deref(document, schema.items).required.toSorted(), Object.keys(rows[0]).sort());
    });
  }
}
