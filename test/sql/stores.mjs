// One small server's data layer, written for each client as its users would. Each takes a connected client.
import { promisify } from 'node:util';
import { sql } from 'kysely';

const SUMMARY = `SELECT h.town, count(b.id) AS boats, max(b.length_cm) AS longest
  FROM harbours h LEFT JOIN boats b ON b.harbour_id = h.id GROUP BY h.id, h.town`;

function listing({ name, order }, placeholder) {
  let text = 'SELECT * FROM boats';
  if (name) text += ` WHERE name = ${placeholder}`;
  text += ` ORDER BY ${order === 'size' ? 'length_cm' : 'id'}`;
  return [text, name ? [name] : []];
}

export const withPg = (pool) => ({
  list: async (filter) => (await pool.query(...listing(filter, '$1'))).rows,
  find: (id) => pool.query({ text: 'SELECT * FROM boats WHERE id = $1', values: [id] }).then(({ rows }) => rows[0]),
  async add({ name, length_cm, harbour_id = null }) {
    const client = await pool.connect();
    try {
      await client.query('BEGIN');
      const text = 'INSERT INTO boats (name, length_cm, harbour_id) VALUES ($1, $2, $3) RETURNING *';
      const { rows } = await client.query(text, [name, length_cm, harbour_id]);
      await client.query('COMMIT');
      return rows[0];
    } catch (error) {
      await client.query('ROLLBACK');
      throw error;
    } finally {
      client.release();
    }
  },
  resize: async (id, size) => (await pool.query('UPDATE boats SET length_cm = $2 WHERE id = $1', [id, size])).rowCount,
  summary: () =>
    new Promise((resolve, reject) =>
      pool.query(SUMMARY, (error, result) => (error ? reject(error) : resolve(result.rows))),
    ),
});

export const withPostgresJs = (sql) => ({
  list: ({ name }) => sql`SELECT * FROM ${sql('boats')} ${name ? sql`WHERE name = ${name}` : sql``}`,
  find: async (id) => (await sql`SELECT * FROM boats WHERE id = ${id}`)[0],
  add: (boat) =>
    sql.begin(async (sql) => {
      const [added] = await sql`INSERT INTO boats ${sql(boat)} RETURNING *`;
      return added;
    }),
  resize: async (id, size) => (await sql`UPDATE boats SET length_cm = ${size} WHERE id = ${id}`).count,
  summary: () => sql.unsafe(SUMMARY),
});

export const withMysqlPromises = (pool) => ({
  list: async (filter) => (await pool.query(...listing(filter, '?')))[0],
  find: async (id) => (await pool.execute('SELECT * FROM boats WHERE id = ?', [id]))[0][0],
  async add(boat) {
    const connection = await pool.getConnection();
    try {
      const [{ insertId }] = await connection.query('INSERT INTO ?? SET ?', ['boats', boat]);
      const [[added]] = await connection.query({ sql: 'SELECT * FROM boats WHERE id = ?' }, insertId);
      return added;
    } finally {
      connection.release();
    }
  },
  resize: async (id, size) =>
    (await pool.query('UPDATE boats SET length_cm = ? WHERE id = ?', [size, id]))[0].affectedRows,
  summary: async () => (await pool.query(SUMMARY))[0],
});

export function withMysqlCallbacks(pool) {
  const query = promisify(pool.query).bind(pool);
  return {
    list: (filter) => query(...listing(filter, '?')),
    find: (id) =>
      new Promise((resolve, reject) => {
        pool.query('SELECT * FROM boats WHERE id = ?', [id], (error, rows) =>
          error ? reject(error) : resolve(rows[0]),
        );
      }),
    async add({ name, length_cm, harbour_id }) {
      const text = 'INSERT INTO boats (name, length_cm, harbour_id) VALUES (?, ?, ?)';
      const { insertId } = await query(text, [name, length_cm, harbour_id]);
      return this.find(insertId);
    },
    resize: async (id, size) => (await query('UPDATE boats SET length_cm = ? WHERE id = ?', [size, id])).affectedRows,
    summary: async () => (await pool.promise().query(SUMMARY))[0],
  };
}

/** For better-sqlite3 and node:sqlite. */
export function withStatements(db) {
  const byId = db.prepare('SELECT * FROM boats WHERE id = ?');
  const insert = db.prepare('INSERT INTO boats (name, length_cm, harbour_id) VALUES (@name, @length_cm, @harbour_id)');
  const add = ({ name, length_cm, harbour_id = null }) =>
    byId.get(insert.run({ name, length_cm, harbour_id }).lastInsertRowid);
  return {
    list(filter) {
      const [text, values] = listing(filter, '?');
      return db.prepare(text).all(...values);
    },
    find: (id) => byId.get(id),
    add: db.transaction?.(add) ?? add,
    resize: (id, size) => db.prepare('UPDATE boats SET length_cm = ? WHERE id = ?').run(size, id).changes,
    summary: () => db.prepare(SUMMARY).all(),
  };
}

export function withSqlite3(db) {
  const all = promisify(db.all.bind(db));
  const run = (text, values) =>
    new Promise((resolve, reject) => {
      db.run(text, values, function (error) {
        if (error) reject(error);
        else resolve({ id: this.lastID, changes: this.changes });
      });
    });
  return {
    list: (filter) => all(...listing(filter, '?')),
    find: (id) =>
      new Promise((resolve, reject) => {
        db.get('SELECT * FROM boats WHERE id = $id', { $id: id }, (error, row) =>
          error ? reject(error) : resolve(row),
        );
      }),
    async add({ name, length_cm, harbour_id }) {
      const { id } = await run('INSERT INTO boats (name, length_cm, harbour_id) VALUES (?, ?, ?)', [
        name,
        length_cm,
        harbour_id,
      ]);
      return this.find(id);
    },
    resize: async (id, size) => (await run('UPDATE boats SET length_cm = ? WHERE id = ?', [size, id])).changes,
    summary: () => all(SUMMARY),
  };
}

export const withKnex = (knex) => ({
  list({ name, order }) {
    const query = knex('boats').orderBy(order === 'size' ? 'length_cm' : 'id');
    if (name) query.where({ name });
    return query;
  },
  find: (id) => knex.select().from('boats').where('id', id).first(),
  add: (boat) =>
    knex.transaction(async (trx) => {
      await trx('boats').insert(boat);
      return trx('boats').where({ name: boat.name }).first();
    }),
  resize: (id, size) => knex('boats').where({ id }).update({ length_cm: size }),
  summary: () =>
    knex({ h: 'harbours' })
      .leftJoin('boats as b', 'b.harbour_id', 'h.id')
      .select('h.town', knex.raw('max(??) AS longest', ['b.length_cm']))
      .count({ boats: 'b.id' })
      .groupBy('h.id', 'h.town'),
});

export const withKysely = (db) => ({
  list: ({ name }) =>
    db
      .selectFrom('boats')
      .selectAll()
      .$if(Boolean(name), (query) => query.where('name', '=', name))
      .execute(),
  find: (id) => db.selectFrom('boats').selectAll().where('id', '=', id).executeTakeFirst(),
  add: (boat) =>
    db.transaction().execute(async (trx) => {
      await trx.insertInto('boats').values(boat).execute();
      return trx.selectFrom('boats').selectAll().where('name', '=', boat.name).executeTakeFirstOrThrow();
    }),
  async resize(id, size) {
    const result = await db.updateTable('boats').set({ length_cm: size }).where('id', '=', id).executeTakeFirst();
    return Number(result.numUpdatedRows);
  },
  summary: () =>
    db
      .selectFrom('harbours as h')
      .leftJoin('boats as b', 'b.harbour_id', 'h.id')
      .select(({ fn }) => ['h.town', fn.count('b.id').as('boats'), sql`max(${sql.ref('b.length_cm')})`.as('longest')])
      .groupBy(['h.id', 'h.town'])
      .execute(),
});
