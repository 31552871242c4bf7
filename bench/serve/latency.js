import { startServer } from './server.js';
import { median } from './workload.js';

const [THEOREMS, REPEATS] = [10, 51];

/** The time of one request with one attempt, for theorems that one tactic proves, on a warm prover. */
export async function measureLatency({ source, proofs, problems }) {
  const server = await startServer(source);
  const figures = {};
  const kinds = {
    'ext-lib': proofs.slice(0, 100).map((proof) => ({ ...proof, script: 'intros; auto. Qed.' })),
    problems: problems
      .map((problem) => ({ ...problem, script: 'intros; subst; reflexivity. Qed.' }))
      .slice(0, 150),
  };
  for (const [kind, attempts] of Object.entries(kinds)) {
    const results = await server.check(attempts, { timeout: 1 });
    for (const wanted of ['proved', 'failed']) {
      const chosen = attempts.filter((_, i) => results[i].verdict === wanted).slice(0, THEOREMS);
      const times = [];
      for (const attempt of chosen) {
        await server.check([attempt]);
        for (let i = 0; i < REPEATS; i++) {
          const start = performance.now();
          const [{ verdict }] = await server.check([attempt]);
          times.push(performance.now() - start);
          if (verdict !== wanted) throw new Error(`${verdict}: ${JSON.stringify(attempt)}`);
        }
      }
      if (chosen.length > 0)
        figures[`${kind}, ${wanted}`] = {
          theorems: chosen.length,
          'median, ms': median(times).toFixed(1),
        };
    }
  }
  await server.stop();
  return figures;
}
