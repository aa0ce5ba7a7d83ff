// For the spec of a service: wards, patients, stays and sets, made through the services as the doors make them.
import { AssessmentsService } from '#api/assessments/assessments.service.js';
import { StaffDirectory } from '#api/directory/staff-directory.js';
import { Writer } from '#api/fhir/writing/writer.js';
import { PatientsService } from '#api/patients/patients.service.js';
import { admission, patientOf, physicalType, place, ref } from './fhir.js';
import { newStaff } from './testing-module.js';
import { setOf } from './wards.js';

/** `testing` is what `createTestingModule()` gave. The record is of a care provider of its own, unless `staff` is given. */
export function recordOf(testing, staff = newStaff()) {
  const { get, read, write, clock } = testing;
  const { nurse, integration } = staff;

  /** A door enters a clinician in the directory before it starts their work. */
  const writeAs = async (actor, task) => {
    if (actor.role === 'clinician') await get(StaffDirectory).assignmentOf(actor);
    return write(actor, task);
  };

  /** Creates the resource, or updates it if it has an id. Gives it as it was stored. */
  const save = async (resource, actor = nurse) => {
    const { resourceType: type, id } = resource;
    const written = await writeAs(actor, (work) =>
      get(Writer).write(work, [{ type, at: type, id, resource: structuredClone(resource) }]),
    );
    return JSON.parse(written.at(-1).stored.json);
  };

  /** A ward of the clinician's care unit, with one room. */
  const addWard = async ({ name = 'Avdelning 3', bedCount = 2, clinician = nurse } = {}) => {
    const location = (name, code, fields) =>
      save({ resourceType: 'Location', name, physicalType: physicalType(code), ...fields }, integration);
    const { careUnit } = await get(StaffDirectory).assignmentOf(clinician);
    const ward = await location(name, 'wa', { managingOrganization: careUnit });
    const room = await location('Sal 1', 'ro', { partOf: ref(ward) });
    const beds = [];
    while (beds.length < bedCount)
      beds.push(await location(`1:${beds.length + 1}`, 'bd', { partOf: ref(room) }));
    return { ward, room, beds, bed: beds[0] };
  };

  const addPatient = (resource = patientOf()) => save(resource);

  /** A stay that began three days ago. `patient` is a new one by default, and is given back with its Encounter as `stay`. */
  const admit = async (location, { patient = patientOf(), clinician = nurse, ...fields } = {}) => {
    const stored = patient.id ? patient : await addPatient(patient);
    const user = { claims: { healthCareUnitHsaId: clinician.careUnit } };
    return { ...stored, stay: await save(admission(user, stored, location, fields), clinician) };
  };

  const updateStay = async (patient, changes) => {
    patient.stay = await save({ ...patient.stay, ...changes });
  };

  return {
    ...staff,
    writeAs,
    save,
    addWard,
    addPatient,
    admit,
    move: (patient, location) => updateStay(patient, { location: [place(location)] }),
    discharge: (patient) =>
      updateStay(patient, {
        status: 'finished',
        period: { ...patient.stay.period, end: clock.date().toISOString() },
      }),
    /** A normal NEWS2 but for `changes`, as in `setOf`. `fields` are those of a `NewSet`. */
    recordSet: (patient, changes?, fields?, clinician = nurse) =>
      writeAs(clinician, (work) =>
        get(AssessmentsService).recordSet(work, {
          source: 'bedside',
          patientId: patient.id,
          ...setOf(changes, fields),
        }),
      ).then(({ set }) => set),
    historyOf: (patient, actor = nurse) => read(actor, (work) => get(PatientsService).read(work, patient.id)),
  };
}
