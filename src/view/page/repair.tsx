import type { Resources } from '../data.js';
import { cut, Goals } from './goals.js';
import { Loaded } from './load.js';
import { marked } from './marks.js';
import { shortCommit, Status, useTitle } from './parts.js';
import { link, type Route } from './route.js';

const MEANINGS = {
  fails: 'The new commit fails if it has the old text.',
  passes: 'The new commit also builds with the old text.',
  unchecked: 'Coq gave no verdict:',
};
const PORTED = 'This proof works in the old environment, and fails in the new one.';

export function RepairView({ id = '' }: Route) {
  return (
    <Loaded kind="repair" id={id}>
      {(repair) => <Repair {...repair} />}
    </Loaded>
  );
}

function Repair(repair: Resources['repair']) {
  const { name, file, verdict, error, goals, old_run, old_text, new_text } = repair;
  useTitle(name ?? file);
  return (
    <>
      <h1>
        {name ?? file} <Status of={verdict} />
      </h1>
      <p class="quiet">
        {new_text === null && verdict === 'fails' ? PORTED : MEANINGS[verdict]} {repair.reason}
      </p>
      <div class="pair">
        <section aria-label="Old">
          <h3>
            Old ·{' '}
            <a
              href={
                old_run
                  ? link({
                      view: 'file',
                      run: old_run,
                      file: repair.old_file,
                      at: `${repair.old_sentence}`,
                    })
                  : undefined
              }
            >
              {repair.old_file} at {shortCommit(repair.old_commit)}
            </a>{' '}
            · Coq {repair.old_coq}
          </h3>
          <pre class="card">{marked(old_text, new_text ?? old_text, 'old')}</pre>
        </section>
        <section aria-label="New">
          <h3>
            New ·{' '}
            <a href={link({ view: 'file', run: repair.new_run, file, line: `${repair.line}` })}>
              {file} at {shortCommit(repair.new_commit)}
            </a>{' '}
            · Coq {repair.new_coq}
          </h3>
          {new_text === null ? (
            <p class="quiet">Nobody has repaired it.</p>
          ) : (
            <pre class="card">{marked(new_text, old_text, 'new')}</pre>
          )}
        </section>
        {error && (
          <section aria-label="Error">
            <h3>Coq's error · {[error.file, error.line ?? []].flat().join(':')}</h3>
            <pre class="problem">{cut(error.message)}</pre>
          </section>
        )}
        {goals && (
          <section aria-label="Failing goal">
            <h3>The failing goal</h3>
            <Goals goals={goals} />
          </section>
        )}
      </div>
      {repair.members && (
        <p aria-label="Members">
          These commands are repaired together:{' '}
          {repair.members.map((id, i) => (
            <>
              <a href={link({ view: 'repair', id })}>repair {i + 1}</a>{' '}
            </>
          ))}
        </p>
      )}
      {repair.causes?.map((cause) => (
        <section aria-label="Cause">
          <h3>
            It used {cause.name}, which {cause.new_name === null ? 'is gone' : 'has changed'}
          </h3>
          <div class="pair">
            <pre class="card">{marked(cause.old_text ?? '', cause.new_text ?? '', 'old')}</pre>
            {cause.new_text !== null && (
              <pre class="card">{marked(cause.new_text, cause.old_text ?? '', 'new')}</pre>
            )}
          </div>
        </section>
      ))}
      <ul class="chips" aria-label="Tags">
        {repair.tags.map((tag) => (
          <li>
            <a href={link({ view: 'repairs', tag })}>{tag}</a>
          </li>
        ))}
      </ul>
      {repair.break_diff !== null && (
        <details>
          <summary>The change that broke it</summary>
          <pre class="card">{cut(repair.break_diff) || 'None in the source.'}</pre>
        </details>
      )}
    </>
  );
}
