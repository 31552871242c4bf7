/** Callers give one flat object of options. Parsing it yields settings, a group for each stage. */
import type { z } from 'zod';

import { CoqtainerError, describeError } from '../model/errors.js';
import { flagName, type Option, type OptionGroup } from './option.js';

/** All the option groups that one command takes, keyed as they are in its settings. */
export type OptionGroups = Record<string, OptionGroup>;

/** The options that a caller may pass for one group. */
export type GroupOptions<G extends OptionGroup> = {
  -readonly [K in keyof G]?: z.output<G[K]['schema']>;
};

/** One group's options after parsing, with the defaults filled in. */
export type GroupSettings<G extends OptionGroup> = GroupOptions<G> & {
  [K in keyof G as G[K] extends { default: unknown } ? K : never]: z.output<G[K]['schema']>;
};

export type OptionsOf<Groups extends OptionGroups> = Intersection<
  { [K in keyof Groups]: GroupOptions<Groups[K]> }[keyof Groups]
>;

export type SettingsOf<Groups extends OptionGroups> = {
  [K in keyof Groups]: GroupSettings<Groups[K]>;
};

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

/**
 * Validates options and fills in defaults. Unknown fields are ignored, so that one object can be
 * passed to several functions. Null counts as not set.
 */
export function parseOptions<Groups extends OptionGroups>(
  groups: Groups,
  options: object,
): SettingsOf<Groups> {
  const settings = Object.entries(groups).map(([name, group]) => {
    const defaults = Object.entries(group).flatMap(([key, option]): [string, unknown][] =>
      option.default === undefined ? [] : [[key, option.default]],
    );
    return [name, { ...Object.fromEntries(defaults), ...givenOptions({ group }, options) }];
  });
  return Object.fromEntries(settings) as SettingsOf<Groups>;
}

/** Validates and returns the options of `groups` that are set in `options`, without defaults. */
export function givenOptions<Groups extends OptionGroups>(
  groups: Groups,
  options: object,
): OptionsOf<Groups> {
  const given = entriesOf(groups).flatMap(([name, { schema }]): [string, unknown][] => {
    const value: unknown = Reflect.get(options, name);
    if (value === undefined || value === null) return [];
    const { data, error } = schema.safeParse(value);
    if (error)
      throw new CoqtainerError(
        'usage',
        `The option ${name} has a wrong value: ${describeError(error)}.`,
        {
          hint: "The library's reference, docs/library.md, lists the options.",
        },
      );
    return [[name, data]];
  });
  return Object.fromEntries(given) as OptionsOf<Groups>;
}

export function entriesOf(groups: OptionGroups): [name: string, Option][] {
  return Object.values(groups).flatMap((group) => Object.entries(group));
}

/**
 * Returns the options that are set, with `convert` applied to each path, default paths included.
 */
export function withPathsMapped<Groups extends OptionGroups>(
  groups: Groups,
  options: object,
  convert: (path: string) => string,
): OptionsOf<Groups> {
  const given = givenOptions(groups, options) as Record<string, unknown>;
  for (const [name, option] of entriesOf(groups)) {
    const value = given[name] ?? option.default;
    if (option.mapPaths && value !== undefined) given[name] = option.mapPaths(value, convert);
  }
  return given as OptionsOf<Groups>;
}

/** Converts options to command-line flags, leaving out those that have their default value. */
export function commandLineOf(groups: OptionGroups, options: object): string[] {
  return entriesOf(groups).flatMap(([name, option]) => {
    const value: unknown = Reflect.get(options, name) ?? option.default;
    if (option.flag === false || value === option.default) return [];
    const flag = flagName(name, option);
    if (typeof value === 'boolean')
      return value ? `--${flag}` : option.negatable ? `--no-${flag}` : [];
    return [value].flat().flatMap((each) => [`--${flag}`, String(each)]);
  });
}
