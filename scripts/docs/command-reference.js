// docs/commands.md, from the commands' help.
import { loadCommands } from '../public-api.js';
import { table } from './markdown.js';

const HEADINGS = ['Argument or flag', 'Meaning'];

/** They choose what to build in some commands, and what to read in others. */
const VARYING = ['commit', 'coq'];

export async function commandReference() {
  const commands = await loadCommands();
  const flags = commands.flatMap((command) => flagsOf(command).map((flag) => flagRow(flag).join()));
  const isShared = (flag) =>
    !VARYING.includes(flag.name) && flags.filter((row) => row === flagRow(flag).join()).length >= 4;
  const shared = new Map(
    commands
      .flatMap(flagsOf)
      .filter(isShared)
      .map((flag) => [flagRow(flag).join(), flagRow(flag)]),
  );
  return [
    '# Commands',
    '`make docs` generates this page from the text that `coqtainer COMMAND --help` prints.',
    'Data goes to stdout, and progress to stderr. The exit code is 0 if all is done, 1 if it failed, 2 for wrong usage and 3 if it is done in part. `coqtainer autocomplete` sets up completion for bash and zsh.',
    ...commands.flatMap((command) => section(command, isShared)),
    '## Shared flags',
    table(HEADINGS, [...shared.values()].sort()),
  ].join('\n\n');
}

function section(command, isShared) {
  const args = Object.values(command.args).map(({ name, required, description, options }) => [
    `\`${required ? name.toUpperCase() : `[${name.toUpperCase()}]`}\``,
    `${description ?? ''}${options ? `: ${options.join(', ')}` : ''}`,
  ]);
  const own = [
    ...args,
    ...flagsOf(command)
      .filter((flag) => !isShared(flag))
      .map(flagRow),
  ];
  const shared = flagsOf(command)
    .filter(isShared)
    .map(({ name }) => `\`--${name}\``);
  const name = command.id.replaceAll(':', ' ');
  const examples = command.examples.map((line) =>
    line.replaceAll('<%= config.bin %>', 'coqtainer'),
  );
  return [
    `## ${name}`,
    `${command.summary}.`,
    ['```text', ...examples, '```'].join('\n'),
    own.length > 0 ? table(HEADINGS, own) : [],
    shared.length > 0 ? `[Shared flags](#shared-flags): ${shared.join(', ')}.` : [],
  ].flat();
}

function flagsOf(command) {
  return Object.values(command.flags).filter(({ hidden }) => !hidden);
}

function flagRow({ name, char, type, helpValue, options, description, default: usual }) {
  const value = type === 'boolean' ? '' : ` ${helpValue ?? options?.join('|') ?? 'VALUE'}`;
  return [
    `\`--${name}${value}\`${char ? `, \`-${char}\`` : ''}`,
    `${description}${usual ? ` (default: ${usual})` : ''}`,
  ];
}
