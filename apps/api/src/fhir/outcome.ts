import type { OperationOutcome, OperationOutcomeIssue } from 'fhir/r4.js';
import type { Issue } from '#fhir-mapping';
import { unprocessable } from '../platform/failure.js';
import type { Failure, Fault } from '../platform/failure.js';
import { limits } from '../platform/limits.js';

export const fhirJson = 'application/fhir+json; charset=utf-8';
const profileFailure = 'Profile validation failure';

const issueCodes: Partial<Record<number, OperationOutcomeIssue['code']>> = {
  401: 'login',
  403: 'forbidden',
  404: 'not-found',
  405: 'not-supported',
  406: 'not-supported',
  409: 'conflict',
  412: 'conflict',
  413: 'too-long',
  415: 'not-supported',
  422: 'business-rule',
  429: 'throttled',
  500: 'exception',
  503: 'transient',
};

export function invalidResource(issues: Issue[]): Failure {
  return unprocessable(
    issues.map(({ expression, problem, code }) => ({
      message: `${profileFailure}: ${expression} ${problem}`,
      field: expression,
      issueType: code,
    })),
  );
}

export function refuseIfAny(issues: Issue[]): void {
  if (issues.length > 0) throw invalidResource(issues);
}

export function outcomeOf({ status, faults }: { status: number; faults: Fault[] }): OperationOutcome {
  return {
    resourceType: 'OperationOutcome',
    issue: faults.slice(0, limits.faultsInReply).map(({ message, field, code, issueType, withheld }) => ({
      severity: 'error',
      code: (issueType as Issue['code'] | undefined) ?? issueCodes[status] ?? 'invalid',
      details: message.startsWith(profileFailure) ? { text: profileFailure } : undefined,
      diagnostics: message,
      expression: field ? [field] : undefined,
      ...(code && { details: { coding: [{ system: 'urn:vaka:error', code }] } }),
      ...(withheld && causeOf(withheld)),
    })),
  };
}

const causeOf = ({ cause, patientId }: NonNullable<Fault['withheld']>): Partial<OperationOutcomeIssue> => ({
  details: { coding: [{ system: 'urn:vaka:withheld', code: cause }] },
  extension: [{ url: 'urn:vaka:withheld-patient', valueReference: { reference: `Patient/${patientId}` } }],
});

/** For a request that succeeded. */
export function notices(warnings: string[], otherwise: string): OperationOutcome {
  return {
    resourceType: 'OperationOutcome',
    issue:
      warnings.length > 0
        ? warnings.map((diagnostics) => ({ severity: 'warning', code: 'business-rule', diagnostics }))
        : [{ severity: 'information', code: 'informational', diagnostics: otherwise }],
  };
}
