import autocannon from 'autocannon';

/** Sends `requestAt(0)`, `requestAt(1)` and so on over 32 connections. Any reply but 2xx ends the run. */
export async function fire(server, headers, requestAt, extent) {
  let sent = 0;
  const isConstant = requestAt.length === 0;
  const request = isConstant
    ? { ...requestAt() }
    : { setupRequest: (base) => Object.assign(base, requestAt(sent++)) };

  let megabytes = server.megabytes();
  const sampling = setInterval(() => (megabytes = Math.max(megabytes, server.megabytes())), 900);
  const result = await autocannon({
    url: server.url,
    connections: 32,
    headers,
    requests: [request],
    ...extent,
  });
  clearInterval(sampling);

  if (result.non2xx + result.errors > 0)
    throw new Error(`Failed requests: ${JSON.stringify(result.statusCodeStats)}`);
  return { rate: result['2xx'] / result.duration, p99: result.latency.p99, megabytes };
}

export const percentile = (numbers, share) =>
  numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length * share)];
