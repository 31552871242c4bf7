/** A file's text. It is cut into blocks, which get their colours only as they come into view. */
import type { ComponentChildren } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';

import { partitionPoint } from '../../collections/binary-search.js';
import type { Span } from '../../model/records.js';
import type { FileContent } from '../data.js';
import { highlight } from './highlight.js';

const BLOCK_LINES = 100;

type Content = Pick<FileContent, 'text' | 'comments'> & { sentences: Span[] };

interface SourceProps {
  content: Content;
  selected: number | undefined;
  errorLine: number | null;
  onSelect?: (sentence: number) => void;
}

interface Block extends Span {
  firstLine: number;
  lines: number;
}

export function Source({ content, selected, errorLine, onSelect }: SourceProps) {
  const blocks = useMemo(() => blocksOf(content.text), [content.text]);
  const pane = useRef<HTMLDivElement>(null);
  const sentence = content.sentences[selected ?? -1];
  useEffect(() => {
    const target =
      pane.current?.querySelector('.selected') ?? pane.current?.querySelector('.wrong');
    if (pane.current && target) reveal(target, pane.current);
  }, [selected]);

  const select = ({ target }: MouseEvent) => {
    const index = (target as Element).closest<HTMLElement>('[data-sentence]')?.dataset.sentence;
    if (index !== undefined && getSelection()?.isCollapsed) onSelect?.(Number(index));
  };
  return (
    <div class="source" ref={pane} onClick={select} tabIndex={0} role="region" aria-label="Source">
      {blocks.map((block) => {
        const isIn = sentence && sentence.start < block.end && sentence.end > block.start;
        return (
          <BlockView {...{ content, block, errorLine }} selected={isIn ? selected : undefined} />
        );
      })}
    </div>
  );
}

function reveal(target: Element, pane: Element): void {
  const [place, frame] = [target.getBoundingClientRect(), pane.getBoundingClientRect()];
  if (place.top < frame.top + 20 || place.bottom > frame.bottom - 20)
    pane.scrollTop += place.top - frame.top - frame.height / 3;
  const column = place.left - frame.left + pane.scrollLeft;
  pane.scrollLeft = column > 0.8 * frame.width ? column - frame.width / 2 : 0;
}

function blocksOf(text: string): Block[] {
  const starts = [0, ...Array.from(text.matchAll(/\n(?!$)/g), ({ index }) => index + 1)];
  return Array.from({ length: Math.ceil(starts.length / BLOCK_LINES) }, (_, i) => ({
    start: starts[i * BLOCK_LINES] ?? 0,
    end: starts[(i + 1) * BLOCK_LINES] ?? text.length,
    firstLine: i * BLOCK_LINES + 1,
    lines: Math.min(BLOCK_LINES, starts.length - i * BLOCK_LINES),
  }));
}

function BlockView({
  content,
  block,
  selected,
  errorLine,
}: Omit<SourceProps, 'onSelect'> & { block: Block }) {
  const element = useRef<HTMLDivElement>(null);
  const [wasSeen, setSeen] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver(
      (entries) => entries.some(({ isIntersecting }) => isIntersecting) && setSeen(true),
      { root: element.current?.parentElement, rootMargin: '100%' },
    );
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);

  const isDetailed = wasSeen || selected !== undefined;
  return useMemo(() => {
    const numbers = Array.from({ length: block.lines }, (_, i) => block.firstLine + i);
    return (
      <div class="block" ref={element} style={{ '--lines': block.lines }}>
        <pre class="numbers" aria-hidden>
          {errorLine !== null && numbers.includes(errorLine)
            ? numbers.map((line) => (
                <span class={line === errorLine ? 'wrong' : ''}>{`${line}\n`}</span>
              ))
            : numbers.join('\n')}
        </pre>
        <pre>
          {isDetailed
            ? sentencesIn(content, block, selected)
            : content.text.slice(block.start, block.end)}
        </pre>
      </div>
    );
  }, [isDetailed, selected]);
}

function sentencesIn({ text, sentences, comments }: Content, block: Span, selected?: number) {
  const slice = ({ start, end }: Span) => text.slice(start, end);
  const coloured = (span: Span) =>
    alternate(
      span,
      comments,
      (comment) => <span class="comment">{slice(comment)}</span>,
      (code) => highlight(slice(code)),
    );
  const sentence = (span: Span, index: number) => (
    <span data-sentence={index} class={index === selected ? 'selected' : undefined}>
      {coloured(span)}
    </span>
  );
  return alternate(block, sentences, sentence, coloured);
}

/**
 * Renders `whole`, using `inside` for its parts within the sorted `spans` and `between` for the
 * gaps.
 */
function alternate(
  whole: Span,
  spans: Span[],
  inside: (part: Span, index: number) => ComponentChildren,
  between: (part: Span) => ComponentChildren,
): ComponentChildren[] {
  const pieces: ComponentChildren[] = [];
  let done = whole.start;
  let index = partitionPoint(spans, ({ end }) => end <= whole.start);
  for (let span; (span = spans[index]) && span.start < whole.end; index++) {
    const part = { start: Math.max(span.start, done), end: Math.min(span.end, whole.end) };
    pieces.push(between({ start: done, end: part.start }), inside(part, index));
    done = part.end;
  }
  return [...pieces, between({ start: done, end: whole.end })];
}
