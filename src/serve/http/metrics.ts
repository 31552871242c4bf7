/** The server's Prometheus metrics. docs/serving.md lists them. */
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

import type { Judgement } from '../../judge/attempts.js';
import type { PoolStatistics } from '../../judge/prover-pool.js';

export class Metrics {
  private readonly registry = new Registry();
  private readonly verdicts = new Counter({
    ...this.about('verdicts_total', 'Attempts that were answered'),
    labelNames: ['verdict'],
  });
  private readonly durations = new Histogram({
    ...this.about('request_seconds', 'The time to answer a request'),
    labelNames: ['route', 'status'],
    buckets: [0.005, 0.015, 0.05, 0.25, 1, 5, 30, 120, 600],
  });
  private readonly provers = new Gauge({
    ...this.about('provers', 'Provers that are running'),
    labelNames: ['state'],
  });
  private readonly events = new Counter({
    ...this.about('prover_events_total', 'Provers that were started, evicted or recycled'),
    labelNames: ['event'],
  });
  private readonly waiting = new Gauge(this.about('waiting_jobs', 'Jobs that wait for a prover'));
  private readonly unanswered = new Gauge(
    this.about('unanswered', 'Attempts and tactics that count against --queue-size'),
  );

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  get contentType(): string {
    return this.registry.contentType;
  }

  countVerdict({ tried, verdict }: Judgement): void {
    this.verdicts.inc({ verdict: tried ? verdict : 'not_tried' });
  }

  timeRequest(route: string, status: number, seconds: number): void {
    this.durations.observe({ route, status }, seconds);
  }

  report(pool: PoolStatistics, unanswered: number): Promise<string> {
    for (const state of ['busy', 'idle'] as const) this.provers.set({ state }, pool[state]);
    this.events.reset();
    for (const event of ['started', 'evicted', 'recycled'] as const)
      this.events.inc({ event }, pool[event]);
    this.waiting.set(pool.waiting);
    this.unanswered.set(unanswered);
    return this.registry.metrics();
  }

  private about(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `coqtainer_${name}`, help, registers: [this.registry] };
  }
}
