import { groupBy } from '../../collections/group.js';
import { plural } from '../../text/wording.js';
import type { RepairSummary } from '../data.js';
import { Loaded } from './load.js';
import { number, Paged, Problems, shortCommit, Status, Table, useTitle } from './parts.js';
import { link, replaceRoute, type Route } from './route.js';

interface FilterKind {
  label: string;
  field: keyof Route;
  valuesOf: (repair: RepairSummary) => string[];
}

const FILTERS: FilterKind[] = [
  { label: 'Project', field: 'project', valuesOf: ({ project }) => [project] },
  { label: 'Tag', field: 'tag', valuesOf: ({ tags }) => tags },
  { label: 'Old text', field: 'verdict', valuesOf: ({ verdict }) => [verdict] },
];

export function RepairsView(route: Route) {
  useTitle('Repairs');
  return (
    <Loaded kind="repairs">
      {({ repairs, problems }) => (
        <>
          <Problems of={problems} />
          <Repairs all={repairs} route={route} />
        </>
      )}
    </Loaded>
  );
}

function Repairs({ all, route }: { all: RepairSummary[]; route: Route }) {
  if (all.length === 0) {
    return (
      <p>
        This dataset has no repairs. <code>coqtainer history</code> and then{' '}
        <code>coqtainer repairs mine</code> find them, and so does{' '}
        <code>coqtainer repairs port</code>.
      </p>
    );
  }
  const found = matching(all, route);
  return (
    <>
      <h1>{plural(found.length, 'repair')}</h1>
      <div class="controls">
        {FILTERS.map((filter) => (
          <Filter {...{ filter, all, route }} />
        ))}
      </div>
      <Paged name="repairs" of={found}>
        {(shown) => (
          <Table headings={['Repair', 'Old text']}>
            {shown.map(({ id, name, file, project, new_commit, verdict: own, tags }) => (
              <tr>
                <td class="wide">
                  <a class="code" href={link({ view: 'repair', id })}>
                    {name ?? 'A command with no name'}
                    {tags.includes('repair:group') && ' and others'}
                  </a>
                  <div class="quiet">
                    {project} / {file} at {shortCommit(new_commit)}
                  </div>
                </td>
                <td>
                  <Status of={own} />
                </td>
              </tr>
            ))}
          </Table>
        )}
      </Paged>
    </>
  );
}

function matching(repairs: RepairSummary[], route: Route): RepairSummary[] {
  return repairs.filter((repair) =>
    FILTERS.every(
      ({ field, valuesOf }) => !route[field] || valuesOf(repair).includes(route[field]),
    ),
  );
}

/** Each count is what choosing that value would leave, given the other filters. */
function Filter({
  filter,
  all,
  route,
}: {
  filter: FilterKind;
  all: RepairSummary[];
  route: Route;
}) {
  const { label, field, valuesOf } = filter;
  const chosen = route[field] ?? '';
  const left = matching(all, { ...route, [field]: undefined });
  const occurrences = groupBy(left.flatMap(valuesOf), (value) => value);
  const values = [...new Set([...occurrences.keys(), chosen])].filter(Boolean).sort();
  return (
    <label>
      {label}{' '}
      <select
        value={chosen}
        onChange={({ currentTarget }) => replaceRoute({ ...route, [field]: currentTarget.value })}
      >
        <option value="">any</option>
        {values.map((value) => (
          <option
            value={value}
          >{`${value} (${number(occurrences.get(value)?.length ?? 0)})`}</option>
        ))}
      </select>
    </label>
  );
}
