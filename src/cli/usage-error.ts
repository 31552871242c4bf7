import { didYouMean } from '../text/did-you-mean.js';

/** Rewrites an oclif usage error as a message and a hint, like our other errors. */
export function explainUsage(oclifMessage: string, command: string, flags: string[]) {
  const message = oclifMessage.replace(/\s*See more help with --help/, '');
  return { message, hint: `${guess(message, flags)}See \`coqtainer ${command} --help\`.` };
}

function guess(message: string, flags: string[]): string {
  const [, flag] = /^Nonexistent flags?: (--[^\s,=]+)/.exec(message) ?? [];
  const known = flags.map((name) => `--${name}`);
  if (flag) return didYouMean(flag, known);
  const [, value, choices] = /^Expected (?:--\S+=)?(\S+) to be one of: (.*)/.exec(message) ?? [];
  return value && choices ? didYouMean(value, choices.split(', ')) : '';
}
