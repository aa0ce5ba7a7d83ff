import { connect, poolOptions } from '#api/platform/database/connect.js';
import { Database } from '#api/platform/database/database.js';

/** Works on the pool that a server would have at this URL. It does not wait for a database that is away. */
export async function withPool(url, work) {
  const dataSource = await connect(poolOptions(url, { env: { DATABASE_POOL_SIZE: 4 } }), 0);
  try {
    return await work(new Database(dataSource));
  } finally {
    await dataSource.destroy();
  }
}
