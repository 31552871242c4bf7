import { SourceText } from '../../src/model/source-text.js';
import { commandsOf } from '../../src/repair/commands.js';

/** A line is a command, and two blanks part its sentences. A comment of one word stands for its kernel term. */
export function commandsIn(file, lines) {
  const library = file.replace('.v', '');
  const [sentences, proofs] = [[], []];
  let at = 0;
  for (const line of lines) {
    const statement = sentences.length;
    for (const text of line.split('  ')) {
      sentences.push({ start: at, end: at + text.length, kind: null });
      at += text.length + 2;
    }
    const closing = sentences.length - 1;
    if (closing > statement)
      proofs.push({
        name: `${library}.${line.split(' ')[1]}`,
        statement,
        closing,
        key: /\(\* (\w+) \*\)/.exec(line)?.[1],
      });
  }
  const source = new SourceText(Buffer.from(lines.join('\n\n')));
  return commandsOf({ stored: { file, library }, source }, { sentences, proofs });
}
