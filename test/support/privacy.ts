import { admission, create, minutesAgo, patientOf, place, put, wardOf } from './fhir.js';

/** Two care units of one provider, each with a ward. The patient is admitted at the first. */
export async function twoUnits(provider, resource = patientOf()) {
  const [first, second] = [
    provider.nurse,
    provider.clinician({ sub: 'second', employeeHsaId: 'SE1-B1', healthCareUnitHsaId: 'SE1-B' }),
  ];
  const [here, there] = [await wardOf(provider, first), await wardOf(provider, second)];
  const patient = await create(first, resource);
  const stay = await create(first, admission(first, patient, here.bed));
  const path = `/api/v1/patients/${patient.id}`;
  return {
    first,
    second,
    here,
    there,
    patient,
    stay,
    path,
    move: () => put(first, { ...stay, location: [place(here.bed, 'completed'), place(there.bed)] }),
    async transfer() {
      await put(first, { ...stay, status: 'finished' });
      return create(second, admission(second, patient, there.bed, { period: { start: minutesAgo(0) } }));
    },
    block: async (fields?) =>
      (await provider.officer.post(`${path}/blocks`, { careUnit: provider.careUnit, ...fields })).body,
    open: (user, kind, fields?) => user.post(`${path}/access`, { kind, reason: 'A reason', ...fields }),
  };
}
