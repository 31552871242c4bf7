// Measures `coqtainer serve` over HTTP. docs/serving.md has the results.
// Usage: [PROBLEMS=tasks.jsonl] node bench/serve.js [latency] [throughput] [soak]
import { measureLatency } from './serve/latency.js';
import { measureSoak } from './serve/soak.js';
import { measureThroughput } from './serve/throughput.js';
import { loadWorkload } from './serve/workload.js';

const PARTS = { latency: measureLatency, throughput: measureThroughput, soak: measureSoak };

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !(name in PARTS));
if (unknown) throw new Error(`There is no part ${unknown}. Give ${Object.keys(PARTS).join(', ')}.`);

const workload = await loadWorkload(process.env.PROBLEMS);
for (const name of wanted) {
  console.log(name);
  console.table(await PARTS[name](workload));
}
