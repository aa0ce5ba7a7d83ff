import { ChartColumn, ClipboardList, History, Monitor, Pencil, UserPlus } from 'lucide-react';
import type { ReactNode } from 'react';
import { links } from '../route.js';
import { useText } from '../text/language.js';
import { Segmented } from '../ui/segmented.js';
import type { BoardView } from './board-view.js';

export interface WardDialog {
  dialog: 'admit' | 'closed' | 'mine';
}

export function BoardTools({
  wardId,
  view,
  mine,
  onChange,
  onOpen,
}: {
  wardId: string;
  view: BoardView;
  /** How many of the user's patients are on the ward. */
  mine: number;
  onChange: (changes: Partial<BoardView>) => void;
  onOpen: (open: WardDialog) => void;
}): ReactNode {
  const text = useText();
  return (
    <div className="board-tools">
      <div className="actions">
        <Segmented
          label={text.showing}
          value={view.showing}
          onChange={(showing) =>
            showing === 'mine' && mine === 0 ? onOpen({ dialog: 'mine' }) : onChange({ showing })
          }
          options={[
            ['all', text.allPatients],
            ['mine', text.myPatients],
          ]}
        />
        <Segmented
          label={text.sortBy}
          value={view.order}
          onChange={(order) => onChange({ order })}
          options={[
            ['urgency', text.urgency],
            ['due', text.byDue],
            ['bed', text.bed],
          ]}
        />
      </div>
      <div className="tools">
        <button className="quiet" onClick={() => onOpen({ dialog: 'closed' })}>
          <History />
          {text.closedEscalations}
        </button>
        <a className="button quiet" href={links.handover(wardId)}>
          <ClipboardList />
          {text.handover}
        </a>
        <a className="button quiet" href={links.quality(wardId)}>
          <ChartColumn />
          {text.quality}
        </a>
        <a className="button quiet" href={links.wall(wardId)}>
          <Monitor />
          {text.wallMode}
        </a>
        <button className="quiet" onClick={() => onOpen({ dialog: 'admit' })}>
          <UserPlus />
          {text.admit}
        </button>
      </div>
    </div>
  );
}

/** Says that the list is not the whole ward. */
export function Filtered({ hidden, onChoose }: { hidden: number; onChoose: () => void }): ReactNode {
  const text = useText();
  return (
    <div className="filtered">
      <span>{text.hiddenPatients(hidden)}</span>
      <button className="quiet" onClick={onChoose}>
        <Pencil />
        {text.chooseMine}
      </button>
    </div>
  );
}
