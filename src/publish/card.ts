/** The dataset card: where the rows came from, how many there are, and what failed. */
import { stringify } from 'yaml';

import { groupBy } from '../collections/group.js';
import type { Dataset, RunFilter } from '../dataset/dataset.js';
import { findOrigin, type Origin } from '../dataset/origin.js';
import type { Selection } from '../dataset/split/selection.js';
import type { StoredRun } from '../dataset/stored.js';
import type { Row, Table } from '../dataset/tables/registry.js';
import { packageVersion } from '../files/locations.js';
import { UNASSIGNED } from '../model/parts.js';
import { isLocalUrl, isUrl, redactCredentials } from '../project/url.js';
import { oneLine, plural, titleOf } from '../text/wording.js';

export interface DataFile {
  table: Table;
  split: string;
  /** Relative to the export's folder. */
  path: string;
  rows: number;
  /** How many rows it lacks because they are about a theorem that a later part holds out. */
  left_out: number;
}

interface Contents {
  title: string;
  files: DataFile[];
  /** The files that lack rows, which may have none left. */
  leftOut: DataFile[];
  /** How the benchmark was split, if it was. Null stands for by hand. */
  methods: (string | null)[] | undefined;
}

interface Entry {
  run: Pick<Row<'runs'>, 'project' | 'commit' | 'coq' | 'status' | 'error' | 'license'>;
  source: string;
  environment: string[];
  /** Counts, by status, of the files that gave no rows or only some. */
  losses: string;
}

/** The card is only a summary. The tables `runs` and `files` have everything. */
const ROWS_SHOWN = 200;
const CELL_LENGTH = 200;

export async function cardOf(
  dataset: Dataset,
  contents: Contents,
  filter: RunFilter,
  selection?: Selection,
): Promise<string> {
  const entries: Entry[] = [];
  for await (const stored of dataset.runs(filter)) {
    const selected = selection ? await selection.ofRun(stored) : stored;
    if (selected) entries.push(await entryOf(dataset, selected));
  }
  const sections = [
    `---\n${stringify(metadataOf(contents))}---`,
    `# ${cell(contents.title)}`,
    `Coq proof data from ${plural(entries.length, 'run')}, made by coqtainer ${packageVersion()}. A run is one commit of a project under one Coq. \`schemas/\` has a JSON Schema for each table.`,
    ...loading(contents),
    ...counts(contents),
    ...split(contents),
    ...repairSelections(contents),
    ...sources(entries),
    ...environments(entries),
    ...failures(entries),
  ];
  return `${sections.join('\n\n')}\n`;
}

function metadataOf({ title, files }: Contents): object {
  const main = mainTable(files);
  return {
    pretty_name: title,
    license: 'other',
    tags: ['coq', 'rocq', 'theorem-proving'],
    configs: [...groupBy(files, ({ table }) => table)].map(([table, own]) => ({
      config_name: table,
      ...(table === main && { default: true }),
      data_files: own.map(({ split, path }) => ({ split, path })),
    })),
  };
}

function mainTable(files: DataFile[]): Table {
  return files.some(({ table }) => table === 'steps') ? 'steps' : 'runs';
}

function loading({ files }: Contents): string[] {
  const table = mainTable(files);
  return [
    `\`\`\`python\nfrom datasets import load_dataset\n\n${table} = load_dataset("PATH/TO/THIS/FOLDER", "${table}")\n\`\`\``,
  ];
}

function counts({ files, methods }: Contents): string[] {
  const splits = [...new Set(files.map(({ split }) => split))];
  const rows = [...groupBy(files, ({ table }) => table)].map(([table, own]) => [
    table,
    ...splits.map((name) =>
      (own.find(({ split }) => split === name)?.rows ?? 0).toLocaleString('en-US'),
    ),
  ]);
  const note = methods
    ? `A run is in each split that has one of its files. A file that the benchmark has in no part is \`${UNASSIGNED}\`.`
    : 'The rows have not been split, so all are under `train`.';
  return ['## Rows', table(['Table', ...splits], rows), note];
}

function split({ methods, leftOut }: Contents): string[] {
  if (!methods) return [];
  const ways = methods.map((method) => (method === null ? 'by hand' : `by ${cell(method)}`));
  const rows = leftOut.map((file) => [
    file.table,
    file.split,
    file.left_out.toLocaleString('en-US'),
  ]);
  return [
    '## Split',
    `The benchmark was split ${ways.join(', and ')}.`,
    `A theorem that is held out is in no earlier part, whatever its commit, file, name or project. ${rows.length > 0 ? 'These rows were left out for that reason:' : 'No row had to be left out for that reason.'}`,
    ...(rows.length > 0 ? [table(['Table', 'Split', 'Rows'], rows)] : []),
  ];
}

function repairSelections({ files }: Contents): string[] {
  if (!files.some((file) => file.table === 'repairs')) return [];
  return [
    '## Choosing repairs',
    'One renaming can give dozens of repairs, so filter them by `tags`.',
    table(
      ['For', 'Keep the rows'],
      [
        ['New proofs of unchanged theorems', 'with the tag repair:same-statement'],
        ['All but renamings and imports', 'without repair:only-rename and repair:only-import'],
        ['Single commands', 'with the tag repair:one-command'],
        ['Those with a known repair', 'without repair:ported, whose new_text is null'],
      ],
    ),
  ];
}

function sources(entries: Entry[]): string[] {
  const rows = [...groupBy(entries, ({ run }) => run.project)].map(([project, own]) => {
    const distinct = (pick: (entry: Entry) => string) => [...new Set(own.map(pick))];
    const commits = distinct(({ run }) => run.commit ?? 'none');
    return [
      project,
      distinct(({ source }) => source).join(', '),
      commits.length > 3 ? `${commits.length}, listed in the table runs` : commits.join(', '),
      distinct(({ run }) => run.license ?? 'none found').join(', '),
    ];
  });
  return [
    '## Sources and licences',
    "The rows hold each project's text, which stays under that project's licence. It is given here as the project states it.",
    table(['Project', 'Source', 'Commits', 'Licence'], rows, Infinity),
  ];
}

function environments(entries: Entry[]): string[] {
  const groups = groupBy(entries, ({ environment }) => environment.join('\n'));
  const rows = [...groups].map(([key, own]) => [...key.split('\n'), String(own.length)]);
  return [
    '## Environments',
    "Each run's `environment` has the version of every package.",
    table(['Coq', 'OCaml', 'Toolchain', 'Base', 'Prover', 'Runs'], rows),
  ];
}

function failures(entries: Entry[]): string[] {
  const rows = entries
    .filter(({ run, losses }) => run.status !== 'ok' || losses !== '')
    .map(({ run, losses }) => [titleOf(run), run.status, losses, run.error ?? '']);
  const heading = '## What failed';
  if (rows.length === 0) return [heading, 'Nothing: every file of every run gave its rows.'];
  return [
    heading,
    'The table `files` has the reason for each file. One that is `not-built` is one that the build never compiles.',
    table(['Run', 'Status', 'Files', 'Reason'], rows),
  ];
}

async function entryOf(dataset: Dataset, { run, files }: StoredRun): Promise<Entry> {
  const { project, commit, coq, status, error, license, backend, environment } = run;
  const lost = files.filter((file) => file.status !== 'ok');
  return {
    run: { project, commit, coq, status, error, license },
    source: publicSource(await findOrigin(dataset, run)),
    environment: [coq, environment.ocaml, environment.toolchain, environment.base, backend ?? ''],
    losses: [...groupBy(lost, (file) => file.status)]
      .map(([kind, { length }]) => `${length} ${kind}`)
      .join(', '),
  };
}

/** A card gets published, so it names no path of this host. */
export function publicSource(origin: Origin | undefined): string {
  if (!origin) return 'unknown';
  const source = origin.upstream ?? origin.source;
  const isPublic = isUrl(source) && !isLocalUrl(source.replace(/^git\+/, ''));
  return isPublic ? redactCredentials(source) : 'a local folder or archive';
}

function table(headings: string[], rows: string[][], most = ROWS_SHOWN): string {
  const lines = [headings, headings.map(() => '---'), ...rows.slice(0, most)].map(
    (row) => `| ${row.map(cell).join(' | ')} |`,
  );
  const rest = rows.length > most ? `\n\nAnd ${rows.length - most} more.` : '';
  return lines.join('\n') + rest;
}

/** Names and messages come from the projects, and must not become markup. */
function cell(text: string): string {
  return oneLine(text, CELL_LENGTH).replace(/[\\`*_[\]<>|&]/g, '\\$&');
}
