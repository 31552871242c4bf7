/** A folder of `src/` may import those before it. docs/architecture.md says what each is for. */
const LAYERS = [
  'collections',
  'text',
  'model',
  'host',
  'files',
  'options',
  'runtime',
  'project',
  'image',
  'trace',
  'term',
  'coq',
  'recorder',
  'resolve',
  'dataset',
  'extract',
  'session',
  'benchmark',
  'history',
  'repair',
  'judge',
  'serve',
  'queue',
  'publish',
  'view',
  'cli',
  'commands',
];

const inFolders = (folders) => `^src/(${folders.join('|')})/`;
const ON_TOP = '^src/(index|doctor)\\.ts$';
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('cycle', {}, { circular: true }),
    ...LAYERS.slice(0, -1).map((layer, i) =>
      forbid(
        `${layer}-imports-a-later-layer`,
        { path: inFolders([layer]) },
        { path: inFolders(LAYERS.slice(i + 1)) },
      ),
    ),
    forbid('folder-in-no-layer', { path: '^src/[^/]+/', pathNot: inFolders(LAYERS) }, {}),
    forbid('file-in-no-folder', { path: '^src/[^/]+$', pathNot: ON_TOP }, {}),
    forbid(
      'library-imports-its-index',
      { pathNot: [ON_TOP, inFolders(['cli', 'commands'])] },
      { path: ON_TOP },
    ),
    forbid(
      'docker-outside-the-runtime',
      { pathNot: [ON_TOP, inFolders(['runtime', 'cli'])] },
      { path: inFolders(['runtime/docker']) },
    ),
    forbid(
      'apptainer-outside-the-runtime',
      { pathNot: [ON_TOP, inFolders(['runtime'])] },
      { path: inFolders(['runtime/apptainer']) },
    ),
    forbid('library-imports-the-cli', { path: ON_TOP }, { path: inFolders(['cli', 'commands']) }),
  ],
  options: {
    includeOnly: '^src/',
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
