import { useLayoutEffect } from 'preact/hooks';

import { partitionPoint } from '../../collections/binary-search.js';
import type { Span } from '../../model/records.js';
import { titleOf } from '../../text/wording.js';
import type { FileContent, FileEntry } from '../data.js';
import { Loaded, Pending } from './load.js';
import { number, Status, useTitle } from './parts.js';
import { link, replaceRoute, type Route } from './route.js';
import { FileNotes } from './run.js';
import { Source } from './source.js';
import { Step } from './step.js';

const MOVES: Record<string, number | undefined> = {
  ArrowDown: 1,
  ArrowRight: 1,
  j: 1,
  ArrowUp: -1,
  ArrowLeft: -1,
  k: -1,
};

export function FileView(route: Route) {
  const { run = '', file = '' } = route;
  useTitle(file);
  return (
    <Loaded kind="run" id={run}>
      {(data) => {
        const entry = data.files.find((each) => each.file === file);
        if (!entry) return <Pending error={`This run has no file ${file}.`} />;
        return (
          <>
            <h1>
              <a href={link({ view: 'run', run })}>{titleOf(data.run)}</a> / {file}{' '}
              <Status of={entry.status} />
            </h1>
            <div class="notes">
              <FileNotes {...entry} />
            </div>
            {entry.content && (
              <Loaded kind="content" id={entry.content}>
                {(content) => <Stepper {...{ route, entry, content }} />}
              </Loaded>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

interface StepperProps {
  route: Route;
  entry: FileEntry;
  content: FileContent;
}

function Stepper({ route, entry, content }: StepperProps) {
  const { terms } = route;
  const count = content.sentences.length;
  const index = chosenSentence(route, content);
  const select = (at: number) =>
    replaceRoute({ ...route, line: undefined, at: `${Math.max(0, Math.min(at, count - 1))}` });
  const move = (by: number) => select(index === undefined ? 0 : index + by);
  const switchTerms = () => replaceRoute({ ...route, terms: terms ? undefined : 'on' });

  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      const by = MOVES[event.key];
      const isTyping = event.target instanceof HTMLInputElement && event.target.type === 'search';
      if (isTyping || event.altKey || event.ctrlKey || event.metaKey || count === 0) return;
      if (event.key === 't') switchTerms();
      if (by === undefined) return;
      event.preventDefault();
      move(by);
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  });

  const errorLine = entry.status === 'failed' ? (entry.error?.line ?? null) : null;
  // A file that failed may have no sentences, and then only its line can be shown.
  const line = count === 0 && route.line ? spanOfLine(content.text, Number(route.line)) : undefined;
  return (
    <div class="stepper">
      {line ? (
        <Source content={{ ...content, sentences: [line] }} selected={0} errorLine={errorLine} />
      ) : (
        <Source content={content} selected={index} errorLine={errorLine} onSelect={select} />
      )}
      <aside aria-label="Goals">
        <div class="controls">
          <button aria-label="Previous sentence" disabled={!index} onClick={() => move(-1)}>
            ←
          </button>
          <button
            aria-label="Next sentence"
            disabled={(index ?? -1) >= count - 1}
            onClick={() => move(1)}
          >
            →
          </button>
          <span class="quiet" aria-live="polite">
            {index !== undefined && `Sentence ${number(index + 1)} of ${number(count)}`}
          </span>
          <label>
            <input type="checkbox" checked={Boolean(terms)} onChange={switchTerms} /> Terms
          </label>
        </div>
        {index === undefined ? (
          <p class="quiet">
            {count > 0
              ? 'Click a sentence, or step with the arrow keys.'
              : 'The dataset has no sentence of this file.'}
          </p>
        ) : (
          <Step {...{ route, content, index }} terms={terms ? entry.terms : undefined} />
        )}
      </aside>
    </div>
  );
}

/** The sentence with index `at`; else the first that ends on or after `line`; else the last that ran. */
function chosenSentence({ at, line }: Route, { text, sentences }: FileContent): number | undefined {
  const ofLine = () => {
    const { start } = spanOfLine(text, Number(line));
    return Math.min(
      partitionPoint(sentences, ({ end }) => end <= start),
      sentences.length - 1,
    );
  };
  const index = at === undefined && line !== undefined ? ofLine() : Number(at);
  return index in sentences ? index : undefined;
}

function spanOfLine(text: string, line: number): Span {
  const lines = text.split('\n', line);
  const end = lines.join('\n').length;
  return { start: end - (lines.at(-1)?.length ?? 0), end };
}
