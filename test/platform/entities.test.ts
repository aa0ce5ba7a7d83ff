import { DataSource } from 'typeorm';
// The built files, since only tsc compiles the decorators.
import { entities } from '../../dist/apps/api/src/entities.js';
import { migrate } from '../../dist/apps/api/src/platform/database/connect.js';
import { createDatabase, runSql } from '../support/database.js';
import { atEnd } from '../support/server.js';

// Two databases are compared in PostgreSQL's catalogue, because TypeORM's own comparison
// overlooks the order of a key's columns and the condition of an index.
const [migrated, fromEntities] = [await createDatabase(), await createDatabase()];
await migrate(migrated);

async function open(url) {
  const dataSource = await new DataSource({
    type: 'postgres',
    url,
    entities,
    installExtensions: false,
  }).initialize();
  atEnd(() => dataSource.destroy());
  return dataSource;
}
await (await open(fromEntities)).synchronize();

const tables = `SELECT oid, relname FROM pg_class
  WHERE relkind IN ('r', 'p') AND NOT relispartition AND relnamespace = 'public'::regnamespace AND relname NOT IN ('migrations', 'typeorm_metadata')`;

const descriptions = {
  tables: 'SELECT relname::text AS line FROM tables',
  columns: `SELECT concat_ws(' ', relname || '.' || attname, format_type(atttypid, atttypmod),
      'COLLATE ' || nullif(attcollation, 0)::regcollation, CASE WHEN attnotnull THEN 'NOT NULL' END,
      'DEFAULT ' || pg_get_expr(adbin, adrelid), 'IDENTITY ' || nullif(attidentity::text, '')) AS line
    FROM tables JOIN pg_attribute ON attrelid = tables.oid AND attnum > 0 AND NOT attisdropped
    LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum`,
  'keys and constraints': `SELECT relname || ' ' || pg_get_constraintdef(c.oid) AS line
    FROM tables JOIN pg_constraint c ON conrelid = tables.oid AND contype <> 'n'`,
  // An entity cannot give partitions, or storage parameters such as WITH (fastupdate = off).
  indexes: `SELECT regexp_replace(pg_get_indexdef(indexrelid), ' ONLY| WITH \\([^)]*\\)', '', 'g') AS line
    FROM tables JOIN pg_index ON indrelid = tables.oid AND NOT indisprimary`,
};

test.each(Object.keys(descriptions))('the entities and the migrations have the same %s', async (part) => {
  const describe = async (url) =>
    (await runSql(url, `WITH tables AS (${tables}) ${descriptions[part]}`)).map(({ line }) => line).sort();
  const expected = await describe(migrated);
  expect(expected).not.toEqual([]);
  expect(await describe(fromEntities)).toEqual(expected);
});

test('TypeORM finds nothing to change in a migrated database', async () => {
  const { upQueries } = await (await open(migrated)).driver.createSchemaBuilder().log();
  expect(upQueries.map(({ query }) => query)).toEqual([]);
});
