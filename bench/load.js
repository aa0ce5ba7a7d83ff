import autocannon from 'autocannon';

const seconds = Number(process.env.BENCH_SECONDS ?? 8);

/** Sends these requests in turn over 32 connections, after a warm-up. Any reply but 2xx ends the run. */
export async function load(server, requests) {
  let connections = 0;
  // Each connection starts at its own place in the list, as separate wards would.
  const setupClient = (client) => {
    const from = Math.floor(((connections++ % 32) * requests.length) / 32);
    client.setRequests(
      [...requests.slice(from), ...requests.slice(0, from)].map((request) => ({ ...request })),
    );
  };
  const run = (duration) => autocannon({ url: server.url, connections: 32, duration, setupClient });

  await run(Math.min(seconds, 4));
  let megabytes = 0;
  const sampling = setInterval(() => (megabytes = Math.max(megabytes, server.megabytes())), 900);
  const result = await run(seconds);
  clearInterval(sampling);

  if (result.non2xx + result.errors > 0)
    throw new Error(`Failed requests: ${JSON.stringify(result.statusCodeStats)}`);
  return { rate: result['2xx'] / result.duration, p99: result.latency.p99, megabytes };
}
