import type { Hook } from '@oclif/core';

import { didYouMean } from '../text/did-you-mean.js';
import { EXIT } from './base-command.js';
import { formatFailure } from './format.js';

const hook: Hook.CommandNotFound = ({ id, config }) => {
  const known = config.commands.filter(({ hidden }) => !hidden).map(({ id }) => displayName(id));
  // oclif treats every word before the first flag as part of the command's name, even arguments.
  const words = id.split(':');
  const isTopic = known.some((name) => name.startsWith(`${words[0] ?? ''} `));
  const typed = words.slice(0, isTopic ? 2 : 1).join(' ');
  const topics = known.map((name) => name.replace(/ .*/, ''));
  const guess = didYouMean(typed, isTopic ? known : [...topics, ...known]);
  const hint = `${guess}\`coqtainer --help\` lists the commands.`;
  process.stderr.write(`${formatFailure({ message: `There is no command "${typed}".`, hint })}\n`);
  process.exit(EXIT.usage);
};
export default hook;

function displayName(id: string): string {
  return id.replaceAll(':', ' ');
}
