import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RowOrder } from '../rules/board-order.js';
import type { StoredRow } from '../rules/board.js';
import type { RiskState } from '../rules/risk-state.js';

/** A patient’s finished board row, so that a board is one look-up whatever the history. */
@Entity('monitoring_state')
@Index('monitoring_state_at_location', ['locationIds'], { type: 'gin' })
@Index('monitoring_state_admitted', ['careProvider'], { where: 'location_ids IS NOT NULL' })
export class MonitoringStateEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'timestamptz', name: 'due_at', precision: 3, nullable: true })
  dueAt!: Date | null;

  @Column({ type: 'boolean', name: 'is_overdue_told' })
  isOverdueTold!: boolean;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @Column({ type: 'uuid', name: 'location_ids', array: true, nullable: true })
  locationIds!: string[] | null;

  @Column({ type: 'json', name: 'board_row', nullable: true })
  boardRow!: StoredRow | null;

  /** What the row is sorted by, so that a board need not parse its rows. */
  @Column({ type: 'json', name: 'board_order', nullable: true })
  boardOrder!: RowOrder | null;

  @Column({ type: 'uuid', name: 'care_unit_ids', array: true, nullable: true })
  careUnitIds!: string[] | null;

  @Column({ type: 'json', name: 'evidence', nullable: true })
  riskState!: RiskState | null;

  /** The rules that the row was worked out by. A server with other rules works it out again. */
  @Column({ type: 'text', nullable: true })
  rules!: string | null;
}
