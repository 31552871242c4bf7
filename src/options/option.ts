/**
 * An option is declared once. Its type in the library, its validation, its flag, its key in a
 * config file and its place in a queued job all come from that declaration.
 */
import { z } from 'zod';

import { MAX_TIMEOUT_SECONDS } from '../host/timers.js';
import { bytesOfSize } from '../text/size.js';

export interface About {
  /** For `--help` and the manual. */
  description: string;
  /** The flag's name, by default the option's name in kebab case. False if it has no flag. */
  flag?: string | false;
  char?: 'j' | 'H';
  /** The name shown for the value in `--help`. */
  placeholder?: string;
}

export interface Option<T = unknown> extends About {
  kind: 'text' | 'list' | 'switch' | 'choice' | 'count' | 'seconds' | 'size' | 'shard';
  schema: z.ZodType<T>;
  default?: T;
  choices?: readonly string[];
  /** The least value of a count. */
  minimum?: number;
  /** Lets one occurrence of a list's flag take several values, separated by this. */
  separator?: ',';
  /** A switch that also has `--no-NAME`. */
  negatable?: boolean;
  /** The flags that conflict with this option's flag, and those that it requires. */
  excludes?: string[];
  needs?: string[];
  /** Applies `convert` to the paths in a value, for a process that runs in another folder. */
  mapPaths?(value: T, convert: (path: string) => string): T;
}

/** Options that one stage uses together. */
export type OptionGroup = Record<string, Option>;

/** Unlike `z.number()`, this accepts Infinity. */
function atLeast(
  minimum: number,
  what: string,
  fits: (value: number) => boolean = () => true,
): z.ZodType<number> {
  const isValid = (value: unknown) => typeof value === 'number' && value >= minimum && fits(value);
  return z.custom<number>(isValid, `expected ${what}`);
}

export function text(about: About): Option<string> {
  return { kind: 'text', schema: z.string(), ...about };
}

/** A path, or for a source also a URL. */
export function location(about: About): Option<string> {
  return { ...text(about), mapPaths: (value, convert) => convert(value) };
}

export function version(about: About): Option<string> {
  // As a number, 8.20 would be 8.2.
  const schema = z.string('expected a version in quotes, such as "8.20"');
  return { kind: 'text', schema, placeholder: 'VERSION', ...about };
}

/** A single string is accepted as a list of one. */
export function list(about: About): Option<string[]> {
  const schema = z.union([z.string().transform((item) => [item]), z.array(z.string())], {
    error: 'expected a list of strings',
  });
  return { kind: 'list', schema, ...about };
}

export function toggle(about: About): Option<boolean> {
  return { kind: 'switch', schema: z.boolean(), ...about };
}

export function choice<const T extends string>(choices: readonly T[], about: About): Option<T> {
  return { kind: 'choice', schema: z.enum(choices), choices, ...about };
}

export function count(about: About, minimum = 1): Option<number> {
  const schema = atLeast(minimum, `a whole number from ${minimum}`, (n) => Math.floor(n) === n);
  return { kind: 'count', schema, minimum, placeholder: 'N', ...about };
}

/** Its flag takes them separated by commas. */
export function counts(about: About): Option<number[]> {
  const each = z.preprocess(Number, count(about).schema);
  const schema = z.preprocess((value) => [value].flat(), z.array(each).min(1));
  return { kind: 'list', schema, separator: ',', ...about };
}

export function seconds(about: About): Option<number> {
  const schema = atLeast(0, 'a number of seconds').transform((n) =>
    Math.min(n, MAX_TIMEOUT_SECONDS),
  );
  return { kind: 'seconds', schema, placeholder: 'SECONDS', ...about };
}

/** A size in bytes. A string such as `8g` is accepted too. */
export function size(about: About): Option<number> {
  const inBytes = (value: unknown) => (typeof value === 'string' ? bytesOfSize(value) : value);
  const schema = z.preprocess(inBytes, atLeast(0, 'a size such as "8g"').transform(Math.floor));
  return { kind: 'size', schema, placeholder: 'SIZE', ...about };
}

export function withDefault<T>(option: Option<T>, value: NoInfer<T>): Option<T> & { default: T } {
  return { ...option, default: value };
}

export function describeOption({ description, default: defaultValue }: Option): string {
  if (defaultValue === true) return `${description} (default: yes)`;
  return typeof defaultValue === 'string' || typeof defaultValue === 'number'
    ? `${description} (default: ${defaultValue})`
    : description;
}

export function flagName(name: string, { flag }: Option): string {
  return flag || name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

export function without<G extends OptionGroup, K extends keyof G>(
  group: G,
  ...names: K[]
): Omit<G, K> {
  const kept = Object.entries(group).filter(([name]) => !names.includes(name as K));
  return Object.fromEntries(kept) as Omit<G, K>;
}
