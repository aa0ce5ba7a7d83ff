// The operation $validate.
import type { DomainResource, OperationOutcome, OperationOutcomeIssue, Parameters } from 'fhir/r4.js';
import { baseIssues, copyOf, hl7, isNamed, isObject, linksIn, profileKey } from '#fhir-mapping';
import type { Issue } from '#fhir-mapping';
import { badRequest, Failure } from '../../platform/failure.js';
import type { ResourceDeclaration } from '../declaration.js';
import { invalidResource, notices, outcomeOf } from '../outcome.js';
import type { Query } from '../search/search-request.js';
import { single } from '../search/searcher.js';
import type { Change } from './draft.js';
import { inspect, referenceIssues } from './inspection.js';
import { claimsNothing } from './profiles.js';
import { textLimitIssues } from './text-limits.js';

const vitalSignProfiles =
  'vitalsigns vitalspanel resprate heartrate oxygensat bodytemp bp bodyheight headcircum bodyweight bmi'
    .split(' ')
    .map(hl7);

export function validate(declaration: ResourceDeclaration, sent: Change, query: Query): OperationOutcome {
  const { type, profiles } = declaration;
  const { resource, url } = inputsOf(sent.resource, query);
  const change = { ...sent, resource };
  if (url === undefined || !isObject(resource)) return outcomeAsWritten(declaration, change);

  const key = typeof url === 'string' ? profileKey(url) : '';
  if (key === hl7(type)) return outcomeAsBase(declaration, change);
  if (type === 'Observation' && vitalSignProfiles.includes(key)) {
    const outcome = outcomeAsWritten(declaration, change);
    outcome.issue.push(
      unchecked(
        `It was held to base R4 and to what Vaka needs. The further rules of ${key} were not checked.`,
      ),
    );
    return outcome;
  }
  if (!profiles.some((profile) => isNamed(profile, key)))
    throw badRequest(
      `profile must be one of ${[...profiles.map((each) => each.url), hl7(type)].join(', ')}.`,
    );
  const meta = isObject(resource.meta) ? resource.meta : {};
  const claiming = { ...resource, meta: { ...meta, profile: [meta.profile ?? [], url].flat() } };
  return outcomeAsWritten(declaration, { ...change, resource: claiming });
}

/** The body, or the `resource` of Parameters, and the profile that is asked for. */
function inputsOf(body: unknown, query: Query): { resource: unknown; url: unknown } {
  const stray = query.find(([name]) => name !== 'profile' && name !== 'mode');
  if (stray)
    throw badRequest(
      `${stray[0].slice(0, 80)} is not a parameter of $validate, which takes profile and mode.`,
    );

  const parts =
    isObject(body) && body.resourceType === 'Parameters' && Array.isArray(body.parameter)
      ? (body.parameter.filter(isObject) as unknown as Parameters['parameter'])
      : undefined;
  const named = parts?.find(({ name }) => name === 'profile');
  return {
    resource: parts ? parts.find(({ name }) => name === 'resource')?.resource : body,
    url: single(query, 'profile') ?? named?.valueUri ?? named?.valueCanonical,
  };
}

const unchecked = (diagnostics: string): OperationOutcomeIssue => ({
  severity: 'information',
  code: 'not-supported',
  diagnostics,
});

const outcomeWith = (issues: Issue[]): OperationOutcome =>
  issues.length > 0 ? outcomeOf(invalidResource(issues)) : notices([], 'The resource is valid.');

/** What a write would say, as far as that can be seen without the database. */
function outcomeAsWritten(declaration: ResourceDeclaration, change: Change): OperationOutcome {
  try {
    const { drafts, issues } = inspect(change, declaration);
    issues.push(
      ...drafts.flatMap(({ resource, at }) => declaration.issuesWithoutReferences?.(resource, at) ?? []),
      ...drafts.flatMap(({ resource, at }) => textLimitIssues(resource, at)),
    );
    const outcome = outcomeWith(issues);
    for (const profile of drafts.flatMap(({ profiles }) => profiles))
      for (const [path, valueSet] of Object.entries(profile.unchecked ?? {}))
        outcome.issue.push(
          unchecked(
            `The binding of ${declaration.type}.${path} to ${valueSet} was not checked: that value set is not shipped.`,
          ),
        );
    return outcome;
  } catch (error) {
    if (
      error instanceof Failure &&
      error.status === 400 &&
      isObject(change.resource) &&
      change.resource.resourceType === declaration.type
    )
      return outcomeOf(error);
    throw error;
  }
}

/** What Vaka needs beyond base R4 is no error in the resource, and so is given as warnings. */
function outcomeAsBase(declaration: ResourceDeclaration, change: Change): OperationOutcome {
  const outcome = outcomeAsWritten(declaration, change);
  if (change.isNextRelease) return outcome;
  const resource = copyOf(change.resource) as DomainResource;
  const faults = baseIssues(resource, change.at);
  if (faults.length > 0) return outcomeWith(faults);
  if (!claimsNothing(resource, declaration)) return outcome;

  const dangling = referenceIssues({ resource, links: linksIn(resource, change.at) });
  if (dangling.length > 0) return outcomeWith(dangling);
  for (const each of outcome.issue.filter(({ severity }) => severity === 'error'))
    Object.assign(each, {
      severity: 'warning',
      details: { text: 'Valid R4 that Vaka would refuse' },
    });
  return outcome;
}
