export const calculation = {
  method: 'POST',
  path: '/api/v1/news/calculate',
  body: JSON.stringify({
    measurements: [
      { type: 'TEMP', value: 37 },
      { type: 'HR', value: 60 },
      { type: 'RR', value: 5 },
    ],
  }),
};

/** `target` is the least acceptable rate, as a share of the baseline's. */
export const workloads = [
  { name: 'Audited calculation', target: 0.8, requests: ({ nurse }) => [{ ...calculation, headers: nurse }] },
];
