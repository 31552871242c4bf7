/** Makes a toolchain of the user's own image, by looking at what it has. */
import { CoqtainerError, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { OpamPackage } from '../project/opam/packages.js';
import type { RuntimeContext } from '../runtime/context.js';
import type { Image, Machine, Runtime } from '../runtime/runtime.js';
import { lastLines } from '../text/wording.js';
import { avoidsRegistries, debianArchitecture } from './base.js';
import {
  imageNameSchema,
  type ImageToolchain,
  variableSchema,
  versionSchema,
} from './blueprint.js';
import type { ToolchainChoice } from './choose-toolchain.js';
import { inFull } from './contents.js';
import { requirementsFromDebian } from './debian-dependencies.js';
import { requirementsFromOpam } from './opam-dependencies.js';
import { developmentFor, overrideRepositories } from './opam-repositories.js';
import { type ToolchainRequest, valuesOf, whoAsked } from './request.js';
import type { Requirements } from './requirements.js';
import { listToolchains, seriesOf } from './toolchains.js';

/** Each is also the name of its Debian package. */
const TOOLS = ['bash', 'make', 'strace'];
const VARIABLES = ['PATH', 'OPAMROOT', 'OPAMSWITCH', 'OPAM_SWITCH_PREFIX', 'CAML_LD_LIBRARY_PATH'];

/** Images such as coqorg/coq enter their switch in an entry point, which a sandbox does not run. */
const SURVEY = `
  if root=$(opam var root --safe 2>/dev/null) && switch=$(opam switch show --safe 2>/dev/null); then
    eval "$(opam env --safe)"; export OPAMROOT="$root" OPAMSWITCH="$switch"
  fi
  compiler=$(command -v coqc || command -v rocq) && version=$("$compiler" --print-version) || exit
  echo "version=$version"
  case $compiler in
    "\${OPAM_SWITCH_PREFIX:-none}"/*) echo manager=opam ;;
    *) if dpkg-query --search "$compiler" >/dev/null 2>&1; then echo manager=apt; fi ;;
  esac
  for tool in ${TOOLS.join(' ')}; do command -v $tool >/dev/null || echo "lacks $tool=1"; done
  { command -v sertop || command -v coqidetop.opt || command -v coqidetop; } >/dev/null || echo "lacks prover=1"
  opam list --safe --installed --short --columns=package 2>/dev/null | sed 's/^/opam /; s/[.]/=/'
  dpkg-query --show --showformat 'package \${Package}=\${db:Status-Status}\\n' 2>/dev/null
  env`;

export async function adoptImage(
  base: string,
  packages: OpamPackage[],
  request: ToolchainRequest,
  context: RuntimeContext,
): Promise<ToolchainChoice> {
  const options = valuesOf(request);
  const runtime = await context.runtime();
  const { id, architecture } = await obtain(runtime, base, context);
  const facts = await survey(runtime, base, id);
  const [coq = '', ocaml = ''] = facts.get('version')?.split(' ').map(inFull) ?? [];
  if (options.coq !== undefined && ![coq, seriesOf(coq)].includes(options.coq)) {
    throw new CoqtainerError(
      'usage',
      `${base} has Coq ${coq}, but ${whoAsked(request, 'coq')} asks for ${options.coq}.`,
      {
        hint: 'Drop --coq, or choose another image.',
      },
    );
  }

  const debian = listToolchains()
    .filter((each) => each.kind === 'debian')
    .find((each) => seriesOf(each.coq) === seriesOf(coq));
  const manager =
    facts.get('manager') === 'opam' ? 'opam' : facts.has('manager') && debian ? 'apt' : 'none';
  const forProbe = manager === 'apt' ? (debian?.packages.probe ?? []) : [];
  const fromOpam =
    manager === 'opam'
      ? requirementsFromOpam(packages, { coq, ocaml: undefined, packages: switchIn(facts) })
      : undefined;
  const pinned = fromOpam?.needsDevelopment ? developmentFor(coq) : [];
  const toolchain: ImageToolchain = {
    kind: 'image',
    coq: versionSchema.parse(coq),
    ocaml: versionSchema.parse(ocaml),
    base,
    id,
    manager,
    variables: VARIABLES.flatMap((name) => {
      const { data } = variableSchema.safeParse([name, facts.get(name)]);
      return data ? [data] : [];
    }),
    lacks: {
      debian: [
        ...TOOLS.filter((tool) => facts.has(`lacks ${tool}`)),
        ...forProbe.filter((name) => facts.get(`package ${name}`) !== 'installed'),
      ],
      opam: manager === 'opam' && facts.has('lacks prover') ? ['coqide-server'] : [],
    },
    repositories: await overrideRepositories(pinned, options.opamRepos ?? [], context.signal),
  };

  let needs: Requirements = { debian: {}, opam: null, versions: {}, warnings: [] };
  if (manager === 'apt' && debian) needs = requirementsFromDebian(packages, debian);
  else if (fromOpam) needs = fromOpam;
  else if (packages.length > 0)
    needs.warnings.push(`No dependency is installed, so ${base} must have them all.`);
  needs.warnings.push(...emulationWarning(base, architecture, await runtime.machine()));
  return { ...needs, toolchain, reason: `${whoAsked(request, 'from')} asks for it` };
}

/** Not an error, since such an image can be built here and then saved for another machine. */
function emulationWarning(name: string, architecture: string, machine: Machine): string[] {
  const own = debianArchitecture(machine.architecture);
  if (!['amd64 arm64', 'arm64 amd64'].includes(`${architecture} ${own}`)) return [];
  return [
    `${name} is an ${architecture} image and the engine runs on ${own}, so it is emulated, and no build can be traced in it. Without --from, coqtainer makes an ${own} image.`,
  ];
}

/** The versions of the packages in the image's switch, by name. */
function switchIn(facts: Map<string, string>): Record<string, string> {
  const packages = [...facts].filter(([key]) => key.startsWith('opam '));
  return Object.fromEntries(packages.map(([key, version]) => [key.slice('opam '.length), version]));
}

async function obtain(
  runtime: Runtime,
  name: string,
  { signal, onProgress }: TaskContext,
): Promise<Image> {
  const lacking = (why: string) =>
    new CoqtainerError('no-toolchain', `The engine has no image ${name}${why}.`, {
      hint: 'Check the name, and fetch the image with `coqtainer image pull` or `coqtainer image load`.',
    });
  if (!imageNameSchema.safeParse(name).success) throw lacking(', nor can it have');

  if (!(await runtime.images.find(name)) && !avoidsRegistries(runtime)) {
    onProgress?.({ type: 'activity', text: `Pulling ${name}` });
    await runtime.images.pull(name, signal).catch((error: unknown) => {
      signal?.throwIfAborted();
      throw lacking(`, and could not pull it: ${messageOf(error)}`);
    });
  }
  const image = await runtime.images.find(name);
  if (!image) throw lacking('');
  return image;
}

async function survey(runtime: Runtime, name: string, id: string): Promise<Map<string, string>> {
  const { succeeded, stdout, stderr } = await runtime.images.run(id, SURVEY);
  if (!succeeded) {
    throw new CoqtainerError('no-toolchain', `No working Coq was found in ${name}.`, {
      hint: "Give --from an image that has sh, and coqc on its PATH or in its user's opam switch.",
      output: lastLines(stderr, 3),
    });
  }
  return new Map(
    [...stdout.matchAll(/^([^=\n]+)=(.*)$/gm)].map(([, key = '', value = '']) => [key, value]),
  );
}
