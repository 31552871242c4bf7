/** A cheap copy of a built tree for a prover, which reads compiled files and never writes them. */
import { type Sandbox, SEED_FOLDER } from '../runtime/sandbox.js';

/** These stay links into the read-only seed. A sentence such as `Extraction` may overwrite any other file. */
const LINKED = 'vo vos vok glob aux cmxs cmxa cmx cmo cma cmt a o log'.split(' ');

const LINK_SCRIPT = `set -e
seed=$1; stamp=/tmp/.linked; shift
if [ -e $stamp ] && [ -z "$(find . -cnewer $stamp -print -quit)" ]; then exit; fi
chmod -R u+rwX . && find . -mindepth 1 -delete
cp --recursive --symbolic-link --no-preserve=mode "$seed/." .
tar -C "$seed" --ignore-failed-read "$@" -cf - . | tar -xf -
touch $stamp`;

/** Makes the work folder show the seed. Called again, it undoes whatever has been written there. */
export async function linkToSeed(sandbox: Sandbox): Promise<void> {
  const excluded = LINKED.map((extension) => `--exclude=*.${extension}`);
  await sandbox.run({ argv: ['sh', '-c', LINK_SCRIPT, 'sh', SEED_FOLDER, ...excluded] });
}
