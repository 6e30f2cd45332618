// The database's own account of its tables, as the statements that would define them. No row of a table is read.
import type { Connection, Driver } from '../clients/driver';
import type { Dialect } from '../relational/tables';

const TIME_LIMIT_MS = 5000;
const MAX_ROWS = 50_000;

/** Each row is a statement, or a part of the definition of the table that `name` spells. */
interface Row {
  name?: string | null;
  part: string;
}

const POSTGRES = `
WITH relations AS (
  SELECT c.oid, unnest(array_remove(ARRAY[
    CASE WHEN pg_table_is_visible(c.oid) THEN quote_ident(c.relname) END,
    CASE WHEN n.nspname <> 'public' THEN format('%I.%I', n.nspname, c.relname) END], NULL)) AS name
  FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
    AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema')
SELECT name, part FROM (
  SELECT NULL AS name, 0 AS place, format('CREATE TYPE %I AS ENUM (%s)', t.typname,
    string_agg(quote_literal(e.enumlabel), ', ' ORDER BY e.enumsortorder)) AS part
  FROM pg_catalog.pg_type t JOIN pg_catalog.pg_enum e ON e.enumtypid = t.oid GROUP BY t.oid, t.typname
  UNION ALL
  SELECT NULL, 1, format('CREATE DOMAIN %I AS %s', t.typname, format_type(t.typbasetype, t.typtypmod))
  FROM pg_catalog.pg_type t WHERE t.typtype = 'd' AND pg_type_is_visible(t.oid)
  UNION ALL
  SELECT r.name, a.attnum, concat_ws(' ', '"' || replace(a.attname, '"', '""') || '"', format_type(a.atttypid, a.atttypmod),
    CASE WHEN a.attnotnull THEN 'NOT NULL' END,
    CASE WHEN a.attidentity <> '' OR a.attgenerated <> '' THEN 'DEFAULT made()' WHEN a.atthasdef THEN
      (SELECT 'DEFAULT ' || pg_get_expr(d.adbin, 0) FROM pg_catalog.pg_attrdef d WHERE d.adrelid = r.oid AND d.adnum = a.attnum) END,
    CASE WHEN EXISTS (SELECT FROM pg_catalog.pg_index i WHERE i.indrelid = r.oid AND i.indisunique AND a.attnum = ANY (i.indkey))
      THEN 'UNIQUE' END)
  FROM relations r JOIN pg_catalog.pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
  UNION ALL
  SELECT r.name, 10000, pg_get_constraintdef(k.oid)
  FROM relations r JOIN pg_catalog.pg_constraint k ON k.conrelid = r.oid AND (k.contype = 'f' OR k.contype = 'c' AND k.convalidated)
) parts ORDER BY name NULLS FIRST, place, part LIMIT ${MAX_ROWS}`;

// MariaDB's JSON is a long text with this collation.
const MYSQL = `
SELECT name, part FROM (
  SELECT CONCAT('\`', table_name, '\`') AS name, ordinal_position AS place, CONVERT(CONCAT_WS(' ', CONCAT('\`', column_name, '\`'),
    IF(data_type = 'longtext' AND collation_name = 'utf8mb4_bin' AND VERSION() LIKE '%MariaDB%', 'json', column_type),
    IF(is_nullable = 'NO', 'NOT NULL', NULL),
    CASE WHEN extra REGEXP 'auto_increment|GENERATED' OR column_default LIKE '%(%)' THEN 'DEFAULT made()'
      WHEN column_default IS NOT NULL THEN 'DEFAULT NULL' END) USING utf8mb4) AS part
  FROM information_schema.columns WHERE table_schema = DATABASE()
  UNION ALL
  SELECT CONCAT('\`', table_name, '\`'), 10000, CONVERT(IF(referenced_table_name IS NULL, CONCAT('UNIQUE (\`', column_name, '\`)'),
    CONCAT('FOREIGN KEY (\`', column_name, '\`) REFERENCES \`', referenced_table_name, '\`')) USING utf8mb4)
  FROM information_schema.key_column_usage WHERE table_schema = DATABASE()
) parts ORDER BY name, place, part LIMIT ${MAX_ROWS}`;

const SQLITE = `
SELECT sql AS part FROM sqlite_master WHERE sql IS NOT NULL AND type <> 'trigger'
ORDER BY type <> 'table', type, name LIMIT ${MAX_ROWS}`;

const QUERIES: Record<Dialect, string> = { postgres: POSTGRES, mysql: MYSQL, sqlite: SQLITE };

function statementsOf(rows: Row[]): string[] {
  const statements = rows.filter(({ name }) => !name).map(({ part }) => part);
  const tables = new Map<string, string[]>();
  for (const { name, part } of rows) if (name) tables.set(name, [...(tables.get(name) ?? []), part]);
  // The limit may have cut the last table short.
  const whole = rows.length < MAX_ROWS ? [...tables] : [...tables].slice(0, -1);
  return [...statements, ...whole.map(([name, parts]) => `CREATE TABLE ${name} (${parts.join(', ')})`)];
}

/** Rejects if the client is out of reach, the database refuses, or the time is up. */
export async function readCatalog({ dialect, catalog }: Driver): Promise<string[]> {
  if (!catalog) throw new Error('the client is made during a request, or by a library that keeps it to itself');
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`it did not answer within ${TIME_LIMIT_MS / 1000} s`)), TIME_LIMIT_MS);
  });
  let connection: Connection | undefined;
  try {
    connection = catalog.connect();
    return statementsOf((await Promise.race([connection.query(QUERIES[dialect]), timeUp])) as Row[]);
  } finally {
    clearTimeout(timer);
    connection?.close();
  }
}
