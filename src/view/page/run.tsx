import { titleOf } from '../../text/wording.js';
import type { FileEntry, RunData } from '../data.js';
import { Loaded } from './load.js';
import { Outcomes } from './overview.js';
import { number, Paged, Status, Table, useTitle } from './parts.js';
import { link, type Route } from './route.js';

const ORDER = ['failed', 'blocked', 'partial', 'ok', 'not-built'];

export function RunView({ run = '' }: Route) {
  return (
    <Loaded kind="run" id={run}>
      {(data) => <Run {...data} runKey={run} />}
    </Loaded>
  );
}

function Run({ run, files, logs, runKey }: RunData & { runKey: string }) {
  useTitle(titleOf(run));
  const { toolchain, ocaml, build } = run.environment;
  const facts = {
    Commit: run.commit_message,
    Environment: `${toolchain}, OCaml ${ocaml}${run.backend ? `, ${run.backend}` : ''}`,
    Build: <code>{build.script}</code>,
    Licence: run.license,
    Warnings: run.warnings.join('\n'),
    Logs:
      logs.length > 0 &&
      logs.map((log) => <a href={link({ view: 'log', run: runKey, log })}>{log}</a>),
    Files: <Outcomes of={files} />,
  };
  return (
    <>
      <h1>
        {titleOf(run)} <Status of={run.status} />
      </h1>
      {run.error && <pre class="problem">{run.error}</pre>}
      <dl class="facts">
        {Object.entries(facts).map(([name, value]) => value && [<dt>{name}</dt>, <dd>{value}</dd>])}
      </dl>
      <Paged
        name="files"
        of={files.toSorted((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status))}
      >
        {(shown) => (
          <Table headings={['File', 'Outcome', '#Sentences', '#Proofs']}>
            {shown.map((file) => (
              <FileRows entry={file} runKey={runKey} />
            ))}
          </Table>
        )}
      </Paged>
    </>
  );
}

function FileRows({ entry, runKey }: { entry: FileEntry; runKey: string }) {
  const { file, status, sentences, proofs, warnings, error } = entry;
  return (
    <>
      <tr>
        <td class="wide">
          <a href={link({ view: 'file', run: runKey, file, line: error?.line?.toString() })}>
            {file}
          </a>
        </td>
        <td>
          <Status of={status} />
        </td>
        <td class="number">{number(sentences)}</td>
        <td class="number">{number(proofs)}</td>
      </tr>
      {(status !== 'ok' || warnings.length > 0) && (
        <tr class="note">
          <td colSpan={4}>
            <FileNotes {...entry} />
          </td>
        </tr>
      )}
    </>
  );
}

export function FileNotes({ status, reason, error, warnings }: FileEntry) {
  const problem = status === 'failed' && error;
  return (
    <>
      {problem && (
        <pre class="problem">
          {problem.line === null ? '' : `Line ${problem.line}: `}
          {problem.message}
        </pre>
      )}
      {[problem || reason === null ? [] : reason, warnings].flat().map((text) => (
        <p class="quiet">{text}</p>
      ))}
    </>
  );
}
