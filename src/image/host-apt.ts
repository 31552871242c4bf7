/** How this host reaches Debian's packages, so that its images reach them the same way. */
import { execa } from 'execa';

export interface AptSettings {
  /** Absent where the host uses none, as on Ubuntu; mmdebstrap then takes its default. */
  mirror: string | undefined;
  /** Lines for apt.conf. */
  options: string[];
  /** Apart from the options, since they may hold a password and must stay out of every layer. */
  proxies: Record<string, string>;
}

export const NO_APT_SETTINGS: AptSettings = { mirror: undefined, options: [], proxies: {} };

const ABOUT_THE_HOST_ALONE = /^Acquire::(IndexTargets|Changelogs|cdrom|CompressionTypes|Snapshots)/;

export async function readHostApt(): Promise<AptSettings> {
  const format = '$(ORIGIN)\t$(COMPONENT)\t$(REPO_URI)';
  const [dump, fetched, configured] = await Promise.all([
    outputOf('apt-config', ['dump', '--no-empty', '--format', '%f\t%v%n', 'Acquire']),
    outputOf('apt-get', ['indextargets', '--format', format]),
    outputOf('apt-get', ['indextargets', '--no-release-info', '--format', format]),
  ]);
  return parseAptSettings(dump, `${fetched}\n${configured}`, process.env);
}

export function parseAptSettings(
  dump: string,
  targets: string,
  environment: NodeJS.ProcessEnv,
): AptSettings {
  const options: string[] = [];
  const proxies: Record<string, string> = {};
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) {
    const value = environment[name] ?? environment[name.toUpperCase()];
    if (value) proxies[name] = value;
  }
  for (const [name = '', value] of rows(dump)) {
    if (value === undefined || ABOUT_THE_HOST_ALONE.test(name)) continue;
    const scheme = /^Acquire::(https?)::Proxy$/i.exec(name)?.[1];
    if (scheme && value.includes('://')) proxies[`${scheme.toLowerCase()}_proxy`] = value;
    else if (!/proxy/i.test(name)) options.push(`${name} "${value}";`);
  }
  return { mirror: environment.COQTAINER_APT_MIRROR || debianMirror(targets), options, proxies };
}

/** The origin is known only once `apt-get update` has run; until then the address must tell. */
function debianMirror(targets: string): string | undefined {
  const mains = rows(targets).filter(
    ([, component, uri = '']) => component === 'main' && /^https?:(?!.*security)/.test(uri),
  );
  const mirror =
    mains.find(([origin]) => origin === 'Debian') ??
    mains.find(([, , uri = '']) => /\/debian\/?$/.test(uri));
  return mirror?.[2];
}

function rows(output: string): string[][] {
  return output.split('\n').map((line) => line.split('\t'));
}

/** Empty on a host without apt. */
async function outputOf(program: string, args: string[]): Promise<string> {
  const result = await execa(program, args, { reject: false });
  return result.failed ? '' : result.stdout;
}
