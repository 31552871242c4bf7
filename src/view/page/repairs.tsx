import { groupBy } from '../../collections/group.js';
import { VERDICTS } from '../../model/vocabulary.js';
import { plural } from '../../text/wording.js';
import type { RepairSummary } from '../data.js';
import { Loaded } from './load.js';
import { number, Paged, shortCommit, Status, Table, useTitle } from './parts.js';
import { link, replaceRoute, type Route } from './route.js';

export function RepairsView(route: Route) {
  useTitle('Repairs');
  return <Loaded kind="repairs">{(all) => <Repairs all={all} route={route} />}</Loaded>;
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
  const { tag, verdict } = route;
  const found = all.filter(
    (repair) => (!tag || repair.tags.includes(tag)) && (!verdict || repair.verdict === verdict),
  );
  const allTags = all.flatMap((repair) => repair.tags).sort();
  const verdicts = VERDICTS.flatMap((each) => all.flatMap((r) => (r.verdict === each ? each : [])));
  return (
    <>
      <h1>{plural(found.length, 'repair')}</h1>
      <div class="controls">
        <Filter label="Tag" field="tag" values={allTags} route={route} />
        <Filter label="Old text" field="verdict" values={verdicts} route={route} />
      </div>
      <Paged of={found}>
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

interface FilterProps {
  label: string;
  field: 'tag' | 'verdict';
  /** Each value is repeated as often as it occurs, which gives the counts. */
  values: string[];
  route: Route;
}

function Filter({ label, field, values, route }: FilterProps) {
  return (
    <label>
      {label}{' '}
      <select
        value={route[field] ?? ''}
        onChange={({ currentTarget }) => replaceRoute({ ...route, [field]: currentTarget.value })}
      >
        <option value="">any</option>
        {[...groupBy(values, (value) => value)].map(([value, { length }]) => (
          <option value={value}>{`${value} (${number(length)})`}</option>
        ))}
      </select>
    </label>
  );
}
