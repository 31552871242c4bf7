import { groupBy } from '../../collections/group.js';
import { plural } from '../../text/wording.js';
import type { Overview, RunSummary } from '../data.js';
import { Loaded } from './load.js';
import { number, Paged, shortCommit, Status, Table, useTitle } from './parts.js';
import { Plots } from './plots.js';
import { link } from './route.js';

const RUNS_SHOWN = 20;

export function OverviewView() {
  return <Loaded kind="overview">{(overview) => <Projects {...overview} />}</Loaded>;
}

function Projects({ name, runs, featured }: Overview) {
  useTitle(name);
  const projects = [...groupBy(runs, ({ project }) => project)];
  const isFeatured = new Set(featured);
  const total = (field: 'sentences' | 'proofs') =>
    runs.reduce((sum, run) => sum + (isFeatured.has(run.key) ? run[field] : 0), 0);
  if (runs.length === 0) return <p>This dataset has no runs yet.</p>;
  return (
    <>
      <h1>{name}</h1>
      <p>
        {plural(projects.length, 'project')}, {plural(runs.length, 'run')} <Outcomes of={runs} />
      </p>
      <Loaded kind="statistics">{(statistics) => <Plots {...statistics} />}</Loaded>
      <p class="quiet">
        The plots count each project's largest run: {plural(total('proofs'), 'proof')} in{' '}
        {plural(total('sentences'), 'sentence')}.
      </p>
      <Paged name="projects" of={projects} step={50}>
        {(shown) => shown.map(([project, own]) => <Project name={project} runs={own} />)}
      </Paged>
    </>
  );
}

export function Outcomes({ of: items }: { of: { status: string }[] }) {
  const groups = [...groupBy(items, ({ status }) => status)];
  return groups.map(([status, { length }]) => <Status of={status} count={length} />);
}

function Project({ name, runs }: { name: string; runs: RunSummary[] }) {
  const failedFirst = runs.toSorted(
    (a, b) => Number(a.status === 'ok') - Number(b.status === 'ok'),
  );
  return (
    <section>
      <h2>
        {name} <Outcomes of={runs} />
      </h2>
      <Paged name={`runs of ${name}`} of={failedFirst} step={RUNS_SHOWN}>
        {(shown) => (
          <Table headings={['Commit', 'Coq', 'Outcome', '#Files', '#Sentences', '#Proofs']}>
            {shown.map((run) => (
              <RunRows run={run} />
            ))}
          </Table>
        )}
      </Paged>
    </section>
  );
}

function RunRows({ run }: { run: RunSummary }) {
  const { key, failure, log } = run;
  return (
    <>
      <tr>
        <td class="wide">
          <a class="code" href={link({ view: 'run', run: key })}>
            {shortCommit(run.commit)}
          </a>{' '}
          {run.subject}
        </td>
        <td>{run.coq}</td>
        <td>
          <Status of={run.status} />
        </td>
        {[run.files, run.sentences, run.proofs].map((count) => (
          <td class="number">{number(count)}</td>
        ))}
      </tr>
      {failure && (
        <tr class="note">
          <td colSpan={6}>
            {failure.file && (
              <a
                href={link({
                  view: 'file',
                  run: key,
                  file: failure.file,
                  line: failure.line?.toString(),
                })}
              >
                {[failure.file, failure.line ?? []].flat().join(':')}
              </a>
            )}{' '}
            {log && <a href={link({ view: 'log', run: key, log })}>{log}</a>}
            <pre class="problem">{failure.message}</pre>
          </td>
        </tr>
      )}
    </>
  );
}
