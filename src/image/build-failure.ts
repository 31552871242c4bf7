/** Tells from an image build's log what went wrong. */
import type { LogFile } from '../files/log-file.js';
import { CoqtainerError } from '../model/errors.js';
import type { Runtime } from '../runtime/runtime.js';
import { describeToolchain, kindOf } from './blueprint.js';
import { notInDebian } from './debian-dependencies.js';
import type { Plan } from './plan.js';

/** This failure says nothing about the project, and every other image from opam would have it too. */
export class UnreachableRepository extends CoqtainerError {}

/** opam could not compile a package. */
export class PackageFailed extends CoqtainerError {}

/** Whether the project's own needs, or a package source, kept an image from being made. */
export function isImageFailure(error: unknown): error is CoqtainerError {
  const codes = ['missing-dependency', 'image-failed', 'no-image'];
  return error instanceof CoqtainerError && codes.includes(error.code);
}

/** The error for an image that the runtime lacks and cannot build. */
export function missingImage(runtime: Runtime, name: string, plan: Plan): CoqtainerError {
  const { toolchain } = plan.blueprint;
  const flags = plan.lock
    ? '--lock FILE'
    : `--coq ${toolchain.coq} --toolchain ${kindOf(toolchain)}`;
  const commands = `\`coqtainer image build SOURCE ${flags}\` and \`coqtainer image save ${name} --out image.sif\``;
  return new CoqtainerError(
    'no-image',
    `${runtime.name} has no image ${name}, and cannot build one.`,
    {
      hint: `On a machine with Docker and this version of coqtainer, run ${commands}. Then run \`coqtainer image load image.sif\` here.`,
    },
  );
}

export function explainBuildFailure({ blueprint, reason }: Plan, log: LogFile): CoqtainerError {
  const output = log.tail(60);
  const failure = (message: string, hint: string, shown = log.tail()) =>
    new CoqtainerError('image-failed', message, { hint, log: log.path, output: shown });
  const toolchain = describeToolchain(blueprint.toolchain);

  const conflict =
    /^\[ERROR\] No solution for [^:]*: *([^]*?)\n(?=Removing intermediate|The command|Error|$(?![^]))/m.exec(
      output,
    )?.[1];
  if (conflict !== undefined) {
    const words = conflict.replace(/\s+/g, ' ').trim();
    return new CoqtainerError(
      'missing-dependency',
      `opam cannot meet the dependencies with ${toolchain}: ${words}`,
      {
        hint: 'Try another --coq or --ocaml, or add the repository that has the package with --opam-repo.',
        log: log.path,
      },
    );
  }
  const repository = /^E: Could not fetch the repository (\S+)\.$/m.exec(output)?.[1];
  if (repository) {
    return new UnreachableRepository(
      'image-failed',
      `The opam repository ${repository} could not be fetched. opam is used because ${reason}.`,
      {
        hint: `Check that containers reach the network, or name a copy with --opam-repo ${repository}=URL.`,
        log: log.path,
        output: log.tail(),
      },
    );
  }
  const tool = /^E: The (\w+) does not compile for this Coq:$/m.exec(output)?.[1];
  if (tool) {
    return failure(
      `coqtainer's ${tool} does not compile with ${toolchain}.`,
      'This is a fault in coqtainer; please report it with the log. Another --coq or --ocaml may work.',
      output,
    );
  }
  // Without its lists apt finds no package at all, which is no fault of the project.
  const hasLists = !/Failed to fetch|index files failed/.test(output);
  const unknown = [
    ...output.matchAll(/Unable to locate package (\S+)|Package '(\S+)' has no installation/g),
  ];
  if (hasLists && unknown.length > 0) {
    const names = unknown.map(([, first, second]) => first ?? second ?? '');
    return notInDebian(
      names.map((name) => blueprint.debian[name] ?? name),
      log.path,
    );
  }
  const failed = /^#=== ERROR while (?:compiling|installing) (\S+)/m.exec(log.tail(400))?.[1];
  if (failed) {
    return new PackageFailed('image-failed', `opam could not build ${failed} for ${toolchain}.`, {
      hint: 'Try another --coq or --ocaml.',
      log: log.path,
      // opam's own summary follows what the package's build printed.
      output: /^### output ###\n((?:#.*\n)+)/m.exec(log.tail(400))?.[1]?.trim() ?? log.tail(),
    });
  }
  const unfetched =
    /^E: Could not fetch the source of (\S+)\.$/m.exec(output)?.[1] ??
    /^#=== ERROR while fetching sources for (\S+)/m.exec(log.tail(400))?.[1];
  if (unfetched) {
    return failure(
      `opam could not download ${unfetched} for ${toolchain}.`,
      'Check that containers reach the network, or name a mirror that has it in COQTAINER_OPAM_MIRROR.',
    );
  }
  return failure(
    `Could not build an image with ${toolchain}.`,
    "Check that containers can reach the apt mirror and that the engine's disk has room.",
  );
}
