const without = (object, ...keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
const sortedBy = (key, list) => list.toSorted((a, b) => a[key].localeCompare(b[key]));

/** Applies `change` to every object in a body, the innermost first. */
const mapObjects = (body, change) =>
  JSON.parse(JSON.stringify(body), (_key, value) => (value?.constructor === Object ? change(value) : value));

/** An unanswered alarm goes on climbing and calling, so only what had happened by `keptAt` is compared. */
function lastingEscalation(escalation, keptAt) {
  const byThen = (list) => list.filter(({ at }) => at <= keptAt);
  const { status, steps, deliveries } = escalation;
  return {
    ...without(
      escalation,
      'sbar',
      ...(status === 'open' ? ['level', 'acknowledgeBy', 'version', 'rung', 'undelivered'] : []),
    ),
    ...(steps && { steps: byThen(steps) }),
    ...(deliveries && {
      // The home's pager was out of order then, and works now.
      deliveries: byThen(deliveries).map((delivery) =>
        delivery.channel === 'homePager'
          ? without(delivery, 'status', 'deliveredAt', 'attempts', 'error')
          : delivery,
      ),
    }),
  };
}

/** The pause ends, and is then only in the plan's history. */
const withoutPause = (plan) => without(plan, 'pausedUntil');

function lastingRow(row, { Paused }) {
  const lasting = { ...without(row, 'overdue', 'age'), plan: without(row.plan, 'ageMonths') };
  return row.patientId === Paused.id
    ? { ...without(withoutPause(lasting), 'dueAt'), plan: withoutPause(lasting.plan) }
    : lasting;
}

/** A bundle, and a notice in it, get a new id each time. */
const lastingBundle = (bundle) => ({
  ...without(bundle, 'id', 'meta', 'timestamp', 'link'),
  entry: (bundle.entry ?? []).map((entry) =>
    entry.search?.mode === 'outcome' ? without(entry, 'fullUrl') : entry,
  ),
});

function lastingBody(path, body, { keptAt, patients }) {
  if (body.resourceType === 'Bundle') return lastingBundle(body);
  if (body.resourceType) return body;
  if (path.endsWith('/monitoring-plan'))
    return without(path.includes(patients.Paused.id) ? withoutPause(body) : body, 'ageMonths');
  // How a place is worded is free to change. The list of beds tells by id who lies where.
  if (path.endsWith('/beds'))
    return sortedBy(
      'id',
      body.map((bed) => without(bed, 'name', 'room')),
    );
  if (path.endsWith('/wards'))
    return sortedBy(
      'id',
      body.map((ward) => without(ward, 'name')),
    );

  const lasting = mapObjects(body, (object) => {
    const placeless = without(object, 'asOf', 'ward', 'room', 'bed');
    if ('highestPoints' in object) return lastingEscalation(placeless, keptAt);
    return 'bedConflict' in object ? lastingRow(placeless, patients) : placeless;
  });
  // The order of these lists depends on what is overdue.
  if (/\/(board|handover)$/.test(path))
    return { ...lasting, patients: sortedBy('patientId', lasting.patients) };
  return path === '/api/v1/escalations' ? { ...lasting, items: sortedBy('id', lasting.items) } : lasting;
}

/** The part of a kept hospital's reply that is the same whenever it is asked for. */
export function lastingPartOf({ path, status, etag, body }, kept) {
  if (status !== 200) return { status };
  return { status, ...(etag && { etag }), body: lastingBody(path, body, kept) };
}

/** False for a reply that time alone changes as a whole. */
export function isLasting({ user, path, body }) {
  const isThroughOpening = user === 'opener';
  const isOfTeenager = path.endsWith('/monitoring-plan') && body.ageMonths >= 13 * 12;
  // An opening ends after eight hours, a reading after 15 minutes, and a child's chart at 16 years of age.
  return !isThroughOpening && !path.endsWith('/readings') && !isOfTeenager;
}
