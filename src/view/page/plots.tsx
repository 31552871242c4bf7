import type { Resources } from '../data.js';
import { number, Problems } from './parts.js';

export function Plots({ lengths, tactics, problems }: Resources['statistics']) {
  const byLength = lengths.map(({ from, to, proofs }): Bar => [
    from === to ? `${from}` : `${from}–${to}`,
    proofs,
  ]);
  return (
    <>
      <Problems of={problems} />
      <div class="pair">
        <Bars title="Proofs by number of tactics" bars={byLength} />
        <Bars title="Steps by first tactic" bars={tactics} />
      </div>
    </>
  );
}

type Bar = [label: string, count: number];

function Bars({ title, bars }: { title: string; bars: Bar[] }) {
  const most = Math.max(1, ...bars.map(([, count]) => count));
  return (
    <figure class="card">
      <figcaption>{title}</figcaption>
      {bars.length === 0 && <p class="quiet">There are none.</p>}
      <dl class="bars">
        {bars.map(([label, count]) => (
          <>
            <dt>{label}</dt>
            <dd>
              <span style={{ width: `${(85 * count) / most}%` }} /> {number(count)}
            </dd>
          </>
        ))}
      </dl>
    </figure>
  );
}
