import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { readPlan } from '../../apps/cli/src/import/read-plan.js';
import { databaseFrom, runSql } from '../support/database.js';
import { create } from '../support/fhir.js';
import { codeBlocksOf } from '../support/manual.js';
import { runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, boardOf } from '../support/wards.js';
import { workbookOf } from '../support/workbook.js';

async function fileOf(content) {
  const file = join(scratchDir(), 'wards');
  writeFileSync(file, await content);
  return file;
}

describe('the table', () => {
  const id = 'SE0000000000-1001';
  const pathsOf = ({ name, hsaId, parts }) => {
    const own = [name, hsaId].filter(Boolean).join(' ');
    return parts.length === 0 ? [own] : parts.flatMap(pathsOf).map((path) => `${own}/${path}`);
  };
  async function read(content, options = {}) {
    const { provider, faults } = await readPlan(await fileOf(content), options);
    return {
      paths: provider.parts.flatMap(pathsOf),
      faults: faults.map(({ row, message }) => `${row}: ${message}`),
    };
  }
  const beds = ['Avd 3/1/1', 'Avd 3/1/2', 'Avd 3/2/1', 'Avd 4/Fönster'].map(
    (path) => `Hjärtvården ${id}/${path}`,
  );
  const sparse = `Vårdenhet;HSA-id;Avdelning;Rum;Säng\nHjärtvården;${id};Avd 3;1;1\n;;;;2\n;;;2;1\n;;Avd 4;;Fönster\n`;
  const unit = `Hjärtvården (${id.toLowerCase()})`;

  test.each([
    ['cells left blank, in Windows-1252', iconv.encode(`Sängar 2026\n\n${sparse}`, 'windows-1252')],
    [
      'every cell filled in, in English',
      `Bed no.,Room,Ward name,Care unit\n1,1,Avd 3,${unit}\nFönster,,Avd 4,${unit}\n2,1,AVD  3 ,${unit}\n1,2,Avd 3,${unit}\n`,
    ],
    ['numbers written as 1.0', sparse.replace(/;(\d)(?=[;\n])/g, ';$1.0')],
    ['the HSA-id first', sparse.replace(/^(.*?);(.*?);/gm, '$2;$1;')],
    [
      'headings, and a header that is repeated',
      `Enhet,Avd,Sal,Plats\n${unit},,,\n,Avd 3,,\n,,1,\n,,,1\n,,,2\nEnhet,Avd,Sal,Plats\n,,2,1\n,Avd 4,-,Fönster\n`,
    ],
    [
      'merged cells in a workbook',
      workbookOf([
        {
          rows: [
            ['Care unit', 'Ward', 'Room', 'Bed'],
            [unit, 'Avd 3', 1, 1],
            [null, null, null, 2],
            [null, null, 2, 1],
            [null, 'Avd 4', null, 'Fönster'],
          ],
          merges: ['A2:A5', 'B2:B4', 'C2:C3'],
        },
      ]),
    ],
  ])('gives the same beds with %s', async (_, content) => {
    expect(await read(content)).toEqual({ paths: beds, faults: [] });
  });

  test('an empty room is none in a ward that writes its rooms out, and so is a dash', async () => {
    const { paths } = await read(`Unit,Ward,Room,Bed\n${id},A,1,1\n,,1,2\n,,,Hall\n,B,1,1\n,,-,Hall\n`);
    expect(paths).toEqual(['A/1/1', 'A/1/2', 'A/Hall', 'B/1/1', 'B/Hall'].map((path) => `${id}/${path}`));
  });

  test.each([
    [';;Avd 3;1;2', /^6: The bed "2" is on row 3 too/],
    ['Kirurgen;SE0000000000-1002;;1;1', /^6: It names no ward/],
    ['Kirurgen;1002;Avd 5;1;1', /^6: The care unit’s HSA-id "1002" is not in the form/],
    [`Kirurgen;${id};Avd 5;1;1`, /^6: .* is called "Hjärtvården" above, and "Kirurgen" here/],
    [';;;3;01:02:00', /^6: The bed "01:02:00" has become a date or a time/],
    [';;;02-feb;1', /^6: The room "02-feb" has become a date or a time/],
    [';;;NaN;1', /^6: The room "NaN" stands for a missing value/],
    [';;Ìîíå;1;1', /^6: The ward .* see --encoding/],
    [';;;3;#REF!', /^6: The bed "#REF!" is a formula with no result/],
    [';;;3;1;2', /^6: It has more cells than the header/],
    [`;;;3;${'x'.repeat(101)}`, /^6: .* is longer than 100 characters/],
  ])('the bad row %s is named', async (row, message) => {
    expect((await read(`${sparse}${row}\n`)).faults).toEqual([expect.stringMatching(message)]);
  });

  test('is for one care provider, which the option must agree with', async () => {
    const table = `Vårdgivare,Vårdenhet,Avdelning,Säng\nRegionen SE0000000000-0001,${id},A,1\n`;
    expect((await read(table, { careProvider: 'SE0000000000-0002' })).faults).toEqual([
      expect.stringMatching(/^2: Its care provider is "SE0000000000-0001", not "SE0000000000-0002"/),
    ]);
  });

  test.each([
    ['Avdelning,Rum\nA,1\n', /needs a column named Care unit/],
    ['Enhet,Avdelning,Säng,Plats\n', /2 columns for the bed: "Säng", "Plats"/],
    ['Enhet,Avdelning,Säng\n', /names no ward below its header/],
  ])('%j cannot be read', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });
});

describe('beside a running server with an identity provider', () => {
  let site;
  beforeAll(async () => {
    site = await startSite();
  });
  const importWards = async (content, ...args) =>
    runVaka(['import', 'wards', await fileOf(content), ...args], site.env);
  const stored = () => site.sql('SELECT id, version FROM resource ORDER BY id');
  const found = async (user, query) =>
    (await user.get(`/fhir/${query}`)).body.entry?.map(({ resource }) => resource) ?? [];

  test('the manual’s table is tried, imported and audited once, and a nurse can then admit to its beds', async () => {
    const { id, nurse, auditor } = site.newProvider();
    const blocks = codeBlocksOf('import-wards.md').map(({ code }) =>
      code.replaceAll('SE0000000000', id.slice(0, 12)),
    );
    const [table, , report] = blocks;
    const run = (...args) => importWards(table, '--care-provider', id, ...args);

    expect(await run('--dry-run')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Would make .* and 5 beds/),
    });
    expect(await stored()).toEqual([]);
    const { status, stdout } = await run();
    expect([status, stdout.replace(/Location\/[\w-]+/g, 'Location/…')]).toEqual([0, report]);

    const before = await stored();
    expect(await run()).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Made nothing\. Already there: .* and 5 beds/),
    });
    expect(await stored()).toEqual(before);
    const { items } = (await auditor.get('/api/v1/audit/events?action=create')).body;
    expect(items.map(({ subject }) => subject)).toEqual(before.map(() => 'vaka import wards'));
    expect((await auditor.get('/api/v1/audit/verify')).body.valid).toBe(true);

    const { body: wards } = await nurse.get('/api/v1/wards');
    expect(wards.map(({ name }) => name)).toEqual(['Avdelning 3', 'Avdelning 4']);
    const [room] = await found(nurse, `Location?partof=${wards[0].id}&name=2`);
    const [bed] = await found(nurse, `Location?partof=${room.id}`);
    await admit(nurse, bed);
    expect(await boardOf(nurse, wards[0])).toMatchObject([{ room: '2', bed: '1' }]);
  });

  test('what a sign-in or another system made is kept, and a row that only the database can refuse undoes all', async () => {
    const { id, careUnit, nurse, integration } = site.newProvider();
    await nurse.get('/fhir/Location?name=x');
    const [unit] = await found(integration, `Organization?identifier=${careUnit}`);
    const managingOrganization = { reference: `Organization/${unit.id}` };
    const ward = await create(integration, {
      resourceType: 'Location',
      name: 'Avdelning 3',
      alias: ['A3'],
      managingOrganization,
    });
    await create(integration, {
      resourceType: 'Location',
      name: '1:1',
      partOf: { reference: `Location/${ward.id}` },
    });
    const table = `Provider,Unit,Ward,Room,Bed\n${id},Medicin ${careUnit},a3,1,1\n,,,2,1\n`;

    const before = await stored();
    expect(await importWards(`${table},Kirurgen,B,1,1\n`)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(
        /Row 4: Vaka knows no care unit called "Kirurgen".*\nNothing was changed/,
      ),
    });
    expect(await stored()).toEqual(before);

    expect((await importWards(table)).stdout).toMatch(/Medicin .*: named.*Made 1 room and 1 bed\./s);
    expect(await found(integration, `Organization?identifier=${careUnit}`)).toMatchObject([
      { id: unit.id, name: 'Medicin' },
    ]);
  });

  test('an earlier release’s database is left as it is', async () => {
    const DATABASE_URL = await databaseFrom(new URL('../fixtures/0.1.0/database.sql.gz', import.meta.url));
    const file = await fileOf('Unit,Ward,Bed\nSE0000000000-1001,A,1\n');
    const args = ['import', 'wards', file, '--care-provider', 'SE0000000000-1000', '--dry-run'];
    expect(await runVaka(args, { ...site.env, DATABASE_URL })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('of an earlier release'),
    });
    expect(await runSql(DATABASE_URL, 'SELECT FROM migrations')).toHaveLength(3);
  });

  test('the care provider must be given', async () => {
    expect(await importWards('Unit,Ward,Bed\nSE0000000000-1001,A,1\n')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--care-provider/),
    });
  });
});
