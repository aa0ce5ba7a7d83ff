export const measurements = (values) => Object.entries(values).map(([type, value]) => ({ type, value }));

export const normalLite = { TEMP: 37, HR: 60, RR: 15 };
export const normalNews2 = { RR: 16, SPO2: 97, OXYGEN: false, SBP: 120, HR: 70, ACVPU: 'A', TEMP: 37 };

export const calculate = (user, values = normalLite, fields = {}, headers = {}) =>
  user.post('/api/v1/news/calculate', { measurements: measurements(values), ...fields }, headers);
