// Which chart a patient is watched by. A set on any other can raise the risk, but never calms a row.
import { audienceOf, isFor, needsAge, news2, parameterOf } from '#scoring';
import type { RuleSet } from '#scoring';

/** An early-warning score adds up several signs. The smallest in use, `news-lite`, has three. */
const fewestParameters = 3;

/** The planned rule set, unless it is gone or is a chart for one thing, such as weight. */
export function ownChartOf(planned: RuleSet | undefined): RuleSet {
  return planned && planned.parameters.length >= fewestParameters ? planned : news2;
}

const measuresAllOf = (chart: RuleSet, other: RuleSet): boolean =>
  other.parameters.every(({ type, optional }) => !!optional || !!parameterOf(chart, type));

/** Whether a complete set on `chart` gives the whole picture of a patient whose own chart is `own`. */
export function standsInFor(chart: RuleSet, own: RuleSet, ageMonths: () => number | undefined): boolean {
  if (chart === own || measuresAllOf(chart, own)) return true;
  // An adult's chart becomes a child's latest set, which the row then shows as being in doubt and due.
  if (needsAge(own)) return measuresAllOf(chart, news2);
  // A child at a site that names no default chart for children is better known by a chart for her age.
  const age = ageMonths();
  return age !== undefined && !isFor(own, age) && !!audienceOf(chart) && isFor(chart, age);
}
