import { riskLevels } from '#scoring';
import type { Verdict } from './row-scorer.js';

const counted = (count: number): string => count.toLocaleString('en');

/** Counts the rows, for standard error. */
export class Summary {
  private rows = 0;
  private scored = 0;
  private readonly byRisk = new Map<string, number>(riskLevels.map((risk) => [risk, 0]));
  private readonly byReason = new Map<string, number>();
  private readonly byWarning = new Map<string, number>();
  private readonly versions = new Set<string>();

  get isAllScored(): boolean {
    return this.scored === this.rows;
  }

  add({ score, reasons, rulesVersion, warning }: Verdict): void {
    this.rows++;
    if (rulesVersion) this.versions.add(rulesVersion);
    if (score) this.scored++;
    if (score) increase(this.byRisk, score.riskLevel);
    if (warning) increase(this.byWarning, warning);
    for (const { kind } of reasons) increase(this.byReason, kind);
  }

  progress(): string {
    return `${counted(this.rows)} rows`;
  }

  text(): string {
    if (this.rows === 0) return 'There are no rows below the header.';
    const risks = [...this.byRisk].flatMap(([risk, count]) =>
      count > 0 ? [`${counted(count)} ${risk}`] : [],
    );
    const reasons = [...this.byReason].sort(([, a], [, b]) => b - a);
    return [
      `Scored ${counted(this.scored)} of ${this.progress()}` +
        (this.scored > 0 ? ` with ${[...this.versions].join(', ')}: ${risks.join(', ')}.` : '.'),
      ...[...this.byWarning].map(([warning, count]) => `A warning for ${counted(count)} of them: ${warning}`),
      ...(this.isAllScored
        ? []
        : [`${counted(this.rows - this.scored)} not scored; the error column has each row’s reasons:`]),
      ...reasons.map(([kind, count]) => `${counted(count).padStart(9)}  ${kind}`),
    ].join('\n');
  }
}

function increase(counts: Map<string, number>, name: string): void {
  counts.set(name, (counts.get(name) ?? 0) + 1);
}
