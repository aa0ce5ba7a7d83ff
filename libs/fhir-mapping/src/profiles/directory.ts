import type { CodeableConcept, Extension, Identifier, Location, Organization, Reference } from 'fhir/r4.js';
import { issue } from '../base/issue.js';
import { kindOf } from '../identifiers.js';
import { cambio, hasCode, hasCoding, snomed } from '../systems.js';
import { claims, extensionSlice } from './profile.js';
import type { Profile } from './profile.js';

const commonProfile = (name: string): string => `https://commonprofiles.care/StructureDefinition/${name}`;

export const hsaHierarchyUrl = commonProfile('common-hsaHierarchy/v1');
export const organizationTypes = { careUnit: snomed('43741000'), careProvider: snomed('143591000052106') };

export function hsaHierarchy(careProvider: Reference, careUnit?: Reference): Extension {
  const unit = careUnit ? [{ url: 'hsaCareUnit', valueReference: careUnit }] : [];
  return {
    url: hsaHierarchyUrl,
    extension: [...unit, { url: 'hsaCareProvider', valueReference: careProvider }],
  };
}

export const organizationSeVendorLite: Profile<Organization> = {
  url: commonProfile('OrganizationSEVendorLite/v1'),
  required: ['name'],
  targets: { 'extension.extension.valueReference': ['Organization'] },
  slices: [
    {
      path: 'identifier',
      name: 'an HSA-id',
      where: (each: Identifier) => kindOf(each) === 'hsaId',
      count: [1, 2],
    },
    {
      path: 'type',
      name: 'SNOMED CT 43741000 (care unit) or 143591000052106 (care provider)',
      where: (type: CodeableConcept) => hasCoding(type, ...Object.values(organizationTypes)),
      count: [1, 2],
    },
    {
      ...extensionSlice(hsaHierarchyUrl),
      required: ['extension'],
      slices: [
        extensionSlice('hsaCareUnit', 'valueReference'),
        { ...extensionSlice('hsaCareProvider', 'valueReference'), count: [1, 1] },
      ],
    },
  ],
};

export const locationUnitSe: Profile<Location> = {
  url: cambio('LocationUnitSe/v1'),
  rules: [
    ({ managingOrganization, partOf }, at) =>
      (managingOrganization ?? partOf)
        ? []
        : [
            issue(
              `${at}.managingOrganization`,
              'is required: a ward names its care unit, and a room or bed is partOf one',
              'required',
            ),
          ],
  ],
};

export function isWard(location: Location): boolean {
  const { managingOrganization, physicalType, partOf } = location;
  if (!managingOrganization || hasCode(physicalType, 'ro', 'bd')) return false;
  return !partOf || hasCode(physicalType, 'wa') || claims(location, locationUnitSe);
}
