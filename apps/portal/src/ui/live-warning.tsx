import { TriangleAlert, WifiOff } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Live } from '../api/live.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';

/** Says that the server cannot be heard, or what it has said that it cannot do. */
export function LiveWarning({ live: { lostSince, problems = [] } }: { live: Live<unknown> }): ReactNode {
  const text = useText();
  // The other problems follow from that of recording, whose words cover them.
  const shown = problems.includes('cannot-record') ? ['cannot-record'] : problems;
  const sentences = Object.entries(text.serverProblems)
    .filter(([code]) => shown.includes(code))
    .map(([, sentence]) => sentence);
  // A full disk soon ends the stream too, and what the server said last is then still the best advice.
  if (lostSince) sentences.unshift(text.lost(recent(lostSince)));
  return (
    sentences.length > 0 && (
      <p className="alarm lost" role="alert">
        {lostSince ? <WifiOff /> : <TriangleAlert />}
        {sentences.join(' ')}
      </p>
    )
  );
}
