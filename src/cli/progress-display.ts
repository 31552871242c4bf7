import type { ProgressEvent } from '../model/progress.js';

export interface ProgressDisplay extends Disposable {
  show: (event: ProgressEvent) => void;
  /**
   * Clears the progress line until the next activity, so that other output can use the terminal.
   */
  hide: () => void;
}

type Activity = ProgressEvent & { type: 'activity' };

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MS = 100;
const BAR_CELLS = 20;
const CLEAR_LINE = '\r\x1b[2K';

/** One line that is redrawn on a terminal, and plain lines anywhere else. */
export function createProgressDisplay(stream: NodeJS.WriteStream): ProgressDisplay {
  if (!stream.isTTY || process.env.TERM === 'dumb') {
    return {
      show: (event) => {
        if (event.type !== 'activity' || !event.isDetail) stream.write(`${plainLine(event)}\n`);
      },
      hide: () => undefined,
      [Symbol.dispose]: () => undefined,
    };
  }

  const started = Date.now();
  let activity: Activity | undefined;
  const draw = () => {
    if (!activity) return;
    const elapsed = Date.now() - started;
    const spinner = SPINNER.charAt(Math.floor(elapsed / FRAME_MS) % SPINNER.length);
    const line = `${spinner} ${clock(elapsed)} ${bar(activity)}${plainLine(activity)}`;
    // A line that wrapped could not be cleared.
    stream.write(CLEAR_LINE + line.slice(0, (stream.columns || 80) - 1));
  };
  const timer = setInterval(draw, FRAME_MS).unref();

  return {
    show: (event) => {
      if (event.type === 'activity') activity = event;
      else stream.write(`${CLEAR_LINE}${plainLine(event)}\n`);
      draw();
    },
    hide: () => {
      activity = undefined;
      stream.write(CLEAR_LINE);
    },
    [Symbol.dispose]: () => {
      clearInterval(timer);
      stream.write(CLEAR_LINE);
    },
  };
}

function plainLine(event: ProgressEvent): string {
  if (event.type === 'warning') return `Warning: ${event.text}`;
  if (event.type === 'info' || event.done === undefined) return event.text;
  return `[${event.done}${event.total === undefined ? '' : `/${event.total}`}] ${event.text}`;
}

function bar({ done = 0, total }: Activity): string {
  if (!total) return '';
  return `${'█'.repeat(Math.round((BAR_CELLS * done) / total)).padEnd(BAR_CELLS, '░')} `;
}

function clock(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}
