import { scaleLinear, scaleTime } from 'd3-scale';
import type { ReactNode } from 'react';
import { clock, day, decimal } from '../text/format.js';
import type { Point, Series } from './series.js';

const margin = { top: 4, bottom: 20 };

interface Props {
  series: Series;
  period: [from: number, to: number];
  width: number;
  /** The room for the labels of the value axis. */
  left: number;
  /** Where the bands end, and their labels begin. */
  right: number;
}

/** One parameter over its scoring bands. The table below the charts has the same values as text. */
export function Chart({
  series: { title, points, bands, domain, names },
  period,
  width,
  left,
  right,
}: Props): ReactNode {
  const height = (names ? names.length * 14 : 112) + margin.top + margin.bottom;
  const x = scaleTime(period, [left + 6, right - 14]);
  const y = scaleLinear(domain, [height - margin.bottom, margin.top]).clamp(true);
  const ticks: [number, string][] =
    names?.map((name, place) => [place, name]) ?? y.ticks(3).map((value) => [value, decimal(value)]);
  const standing = points.filter(({ kind }) => kind !== 'struck');

  // From the newest back, a value is written where it has room.
  const labelled: Point[] = [];
  for (const point of standing.toReversed())
    if (
      x(labelled.at(-1)?.time ?? Infinity) - x(point.time) > 9 + point.label.length * 6 ||
      labelled.length === 0
    )
      labelled.push(point);

  return (
    <figure className="chart">
      <figcaption>{title}</figcaption>
      <svg
        viewBox={`0 0 ${width} ${height}`}
        role="img"
        aria-label={`${title}: ${standing
          .slice(-5)
          .map(({ label, value }) => names?.[value] ?? label)
          .join('; ')}`}
      >
        {bands.map(({ above, upTo, score, label }) => (
          <g key={above}>
            <rect
              className={`band-${Math.min(score, 3)}`}
              x={left}
              width={right - left}
              y={y(upTo)}
              height={y(above) - y(upTo)}
            />
            {y(above) - y(upTo) > 8.5 && (
              <text className="axis" x={right + 5} y={(y(above) + y(upTo)) / 2}>
                {label}
              </text>
            )}
          </g>
        ))}
        {ticks.map(([value, label]) => (
          <text key={value} className="axis" x={left - 5} y={y(value)} textAnchor="end">
            {label}
          </text>
        ))}
        {x
          .ticks(Math.max(3, width / 130))
          .map(Number)
          .map((time) => (
            <g key={time}>
              <line
                className="grid"
                x1={x(time)}
                x2={x(time)}
                y1={margin.top}
                y2={height - margin.bottom + 3}
              />
              <text className="axis" x={x(time)} y={height - 8} textAnchor="middle">
                {new Date(time).getHours() === 0 ? day(time) : clock(time)}
              </text>
            </g>
          ))}
        {!names && (
          <polyline
            className="line"
            points={standing
              .filter(({ kind, label }) => kind === 'complete' || !label.startsWith('≥'))
              .map(({ time, value }) => `${x(time)},${y(value)}`)
              .join(' ')}
          />
        )}
        {points.map(({ id, time, value, kind }) =>
          kind === 'struck' ? (
            <path key={id} className="struck" d={`M${x(time) - 4} ${y(value) - 4}l8 8m0-8l-8 8`} />
          ) : (
            <circle key={id} className={kind} cx={x(time)} cy={y(value)} r={3.5} />
          ),
        )}
        {labelled.map(({ id, time, value, label }) => (
          <text
            key={id}
            className="reading"
            x={x(time)}
            y={y(value) + (y(value) < 22 ? 13 : -11)}
            // A long label would reach into the bands' labels on the right.
            textAnchor={x(time) + label.length * 3 > right ? 'end' : 'middle'}
          >
            {label}
          </text>
        ))}
      </svg>
    </figure>
  );
}
