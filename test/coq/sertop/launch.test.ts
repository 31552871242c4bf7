import { posix } from 'node:path';

import { execa } from 'execa';
import { expect, test } from 'vitest';

import { obstacleToSertop, planLaunch } from '../../../src/coq/sertop/launch.js';
import { writeFiles } from '../../support/files.js';

const call = (args, env = {}) => ({ cwd: '/p', args: [...args.split(' '), 'A.v'], env });
const coq = (series, hasProbe = false) => ({
  series,
  hasProbe,
  hasSertop: true,
  coqidetop: 'coqidetop',
});
const flagsOf = ({ command: { argv } }) => argv.slice(argv.indexOf('sertop') + 1).join(' ');

test.each([
  ['-impredicative-set', coq(815), '-impredicative-set'],
  ['-impredicative-set', coq(816), undefined],
  ['-type-in-type', coq(810), '-type-in-type'],
  ['-indices-matter', coq(811), undefined],
  ['-allow-rewrite-rules', coq(820, true), '-allow-rewrite-rules'],
  ['-R . A -Q sub B', coq(820), '-Q after -R'],
  ['-R . A -Q sub B', coq(820, true), undefined],
  ['-R src A -Q test B', coq(820), undefined],
  ['-Q a,b A', coq(812), 'a comma in a folder'],
])('with %s on %j, the obstacle is %s', (args, installation, obstacle) => {
  expect(obstacleToSertop(call(args), installation)).toBe(obstacle);
});

test.each([809, 810])('names the module of Coq %i with no --topfile', (series) => {
  const launch = planLaunch(call('-R . L -I ml -noinit', { COQPATH: '/lib' }), 'L.A', coq(series));
  expect(flagsOf(launch)).toBe('--print0 --no_init');
  expect(launch.newDocument).toBe(
    '(NewDoc ((top_name (TopLogical (DirPath ((Id A) (Id L))))) (require_libs ())))',
  );
  expect(launch.preamble).toEqual([
    'Add ML Path "/p/ml".',
    'Add LoadPath "/lib".',
    'Add Rec LoadPath "/p" as L.',
  ]);
});

test.each([
  [811, 'Require Import X.'],
  [818, 'Require X.'],
])('follows what -require means to Coq %i', (series, sentence) => {
  expect(planLaunch(call('-require X'), 'A', coq(series)).preamble).toEqual([sentence]);
});

test("leads sertop 8.12 from Coq's own folder to those of COQPATH", () => {
  const { env } = planLaunch(call('-q', { COQPATH: '/lib::sub' }), 'A', coq(812)).command;
  expect(env.COQPATH.split(':').map((folder) => posix.join('/usr/lib/coq', folder))).toEqual([
    '/lib',
    '/p/sub',
  ]);
});

test('without the probe, leaves out the folders that do not exist', async () => {
  const cwd = writeFiles({ 'a b/A.v': '' });
  const args = ['-Q', 'a b', 'A', '-R', 'absent', 'B', '-I', 'absent', 'A.v'];
  const { argv } = planLaunch({ cwd, args, env: {} }, 'A', coq(820)).command;
  const [program, ...rest] = argv.flatMap((word) => (word === 'sertop' ? ['printf', '%s|'] : word));
  const { stdout } = await execa(program, rest);
  expect(stdout).toBe(`--print0|-Q|${cwd}/a b,A|--topfile=${cwd}/A.v|`);
});

test.each([
  [819, false],
  [820, true],
])('sertop %i can do without its serializers: %s', (series, isOptional) => {
  const { command } = planLaunch(call('-Q . A'), 'A.A', coq(series, true), { asts: false });
  expect(command.argv.join().includes('without-serializers')).toBe(isOptional);
});
