/** The options of each stage from source to dataset rows, and of the commands that run them. */

import {
  BACKENDS,
  DEFAULT_DATASET,
  DETAILS,
  IMAGE_FORMATS,
  RUNTIMES,
  TOOLCHAIN_KINDS,
} from '../model/vocabulary.js';
import {
  choice,
  count,
  list,
  location,
  type Option,
  seconds,
  size,
  text,
  toggle,
  version,
  withDefault,
  without,
} from './option.js';
import type { GroupOptions, GroupSettings, OptionsOf, SettingsOf } from './parse.js';

export const runtimeOptions = {
  runtime: choice(RUNTIMES, {
    description: 'What runs the containers (default: Docker if an engine answers, else Apptainer)',
  }),
  host: text({
    description: "The Docker engine's address, as for DOCKER_HOST",
    char: 'H',
    placeholder: 'URL',
  }),
  registry: text({
    description: 'Pull an image from this registry before building it',
    placeholder: 'HOST',
  }),
};
export type RuntimeSettings = GroupSettings<typeof runtimeOptions>;

/** For the commands that connect to the runtime but build nothing. */
export const HOST_OPTIONS = { runtime: without(runtimeOptions, 'registry') };

export type EngineOptions = OptionsOf<typeof HOST_OPTIONS>;

/** For the commands that are about Docker alone. */
export const ENGINE_OPTIONS = { runtime: without(HOST_OPTIONS.runtime, 'runtime') };

export const SAVE_OPTIONS = {
  ...HOST_OPTIONS,
  archive: {
    format: choice(IMAGE_FORMATS, {
      description: `"sif" is for Apptainer (default: by the file's name, else the runtime's own)`,
    }),
  },
};

export const PRUNE_OPTIONS = {
  ...HOST_OPTIONS,
  pruning: {
    maxSize: size({
      description: 'The total size of the images to keep; 0 removes all that are not in use',
    }),
    trees: toggle({ description: 'Remove the built trees whose source or image is gone' }),
  },
};

export const datasetOptions = {
  dataset: withDefault(
    location({ description: "The dataset's folder", placeholder: 'DIR' }),
    DEFAULT_DATASET,
  ),
};

export const sourceOptions = {
  commit: text({ description: 'The commit, branch or tag to use', placeholder: 'REV' }),
  name: text({
    description: "The project's name (default: the last part of its path)",
    placeholder: 'PROJECT',
  }),
  packages: list({
    description: 'Build only this opam package and those it depends on',
    flag: 'package',
    placeholder: 'NAME',
  }),
};
export type SourceSettings = GroupSettings<typeof sourceOptions>;

const opamRepos: Option<string[]> = {
  ...list({
    description: 'Replace or add an opam repository',
    flag: 'opam-repo',
    placeholder: 'NAME=URL[#COMMIT]',
  }),
  mapPaths: (settings, convert) =>
    settings.map((each) => each.replace(/(?<=^[^=]*=(?:git\+)?)(?!git\+)[^#]+/, convert)),
};

export const toolchainOptions = {
  coq: version({ description: "The Coq version to use, overriding the opam file's bounds" }),
  toolchain: withDefault(
    choice(['auto', ...TOOLCHAIN_KINDS], { description: 'Where Coq and libraries come from' }),
    'auto',
  ),
  from: text({ description: 'Use the Coq in this custom image', placeholder: 'IMAGE' }),
  ocaml: version({ description: 'The OCaml version for opam to build, or "system"' }),
  opamRepos,
};
export type ToolchainOptions = GroupOptions<typeof toolchainOptions>;

const dependencies: Option<string[]> = {
  ...list({
    description: 'A project to build and install first',
    flag: 'dependency',
    placeholder: 'SOURCE[#REV]',
  }),
  mapPaths: (sources, convert) => sources.map((each) => each.replace(/^[^#]+/, convert)),
};

export const buildOptions = {
  lock: location({ description: 'Use exactly the environment of this lock', placeholder: 'FILE' }),
  build: text({ description: 'The shell command that builds the project', placeholder: 'COMMAND' }),
  depends: list({
    description: 'A further opam package to install',
    placeholder: 'NAME[.VERSION]',
  }),
  dependencies,
  search: {
    ...toggle({
      description: 'Look for a Coq, dependencies and a build that work (default: yes)',
    }),
    negatable: true,
  },
  admitBroken: toggle({ description: 'Admit each proof that fails, and go on' }),
};
export type BuildSettings = GroupSettings<typeof buildOptions>;

export const limitOptions = {
  jobs: count({
    description: 'Files to work on at once (default: as cores and memory allow)',
    char: 'j',
  }),
  memory: size({
    description: "The container's memory, such as 8g (default: 3/4 of the engine's)",
  }),
  buildTimeout: seconds({ description: 'Stop the build after this long (default: four hours)' }),
  fileTimeout: seconds({
    description: "Stop one file's compilation after this long (default: 30 minutes)",
  }),
  rebuild: toggle({
    description: 'Search and build from scratch instead of reusing earlier results',
  }),
};
export type LimitSettings = GroupSettings<typeof limitOptions>;

export const proverOptions = {
  detail: withDefault(
    choice(DETAILS, { description: '"text" leaves out syntax trees and terms' }),
    'full',
  ),
  prover: choice(BACKENDS, {
    description:
      'What reads the sentences (default: the first that the image has and the command can use)',
  }),
  sentenceTimeout: seconds({
    description:
      'Give up on recording or replaying a sentence after this long (default: ten minutes)',
  }),
  splitTactics: toggle({
    description: 'Also run the parts of "a; b" on each goal, for the table substeps',
  }),
};
export type ProverSettings = GroupSettings<typeof proverOptions>;

export const replayOptions = {
  files: list({ description: 'Extract only the files that match', placeholder: 'GLOB' }),
  mayMatchNothing: toggle({ description: 'Do not fail if `files` matches no file', flag: false }),
  replayTimeout: seconds({
    description: 'Stop the replay of all files after this long (default: never)',
  }),
};
export type ReplaySettings = GroupSettings<typeof replayOptions>;

export const PLAN_OPTIONS = {
  source: sourceOptions,
  toolchain: toolchainOptions,
  build: buildOptions,
  runtime: runtimeOptions,
};
export type PlanSettings = Omit<SettingsOf<typeof PLAN_OPTIONS>, 'runtime'>;

export const IMAGE_OPTIONS = { ...PLAN_OPTIONS, build: without(buildOptions, 'admitBroken') };

export const BUILD_OPTIONS = { ...PLAN_OPTIONS, limits: limitOptions };

export const EXTRACT_OPTIONS = {
  ...BUILD_OPTIONS,
  prover: proverOptions,
  replay: replayOptions,
  dataset: datasetOptions,
};
export type ExtractSettings = Omit<SettingsOf<typeof EXTRACT_OPTIONS>, 'runtime' | 'dataset'>;

/** The settings that still apply once a project has been planned. */
export type RunSettings = Omit<ExtractSettings, 'toolchain' | 'build'>;
