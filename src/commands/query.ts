import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { formatRows } from '../cli/format-rows.js';
import { rowFlags, rowOptions } from '../cli/row-flags.js';
import type { QueryRow } from '../publish/query.js';
import { plural } from '../text/wording.js';

/** Limited, because aligning the columns needs all the shown rows in memory. */
const ROWS_SHOWN = 1000;

export default class Query extends BaseCommand {
  static override summary = "Run SQL over the dataset's tables, with DuckDB";
  static override examples = [
    "<%= config.bin %> query 'SELECT status, count(*) AS proofs FROM proofs GROUP BY ALL'",
    "<%= config.bin %> query 'SELECT tactic, before.focused[1].conclusion FROM steps' --json",
  ];
  static override args = {
    sql: Args.string({ description: 'The query', required: true, ignoreStdin: true }),
  };
  static override flags = {
    ...rowFlags,
    json: Flags.boolean({ description: 'Print every row in full, as JSON Lines' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Query);
    const { query } = await this.library();
    await this.runTask(async (task, hideProgress) => {
      const rows = query(args.sql, { ...rowOptions(flags), ...task });
      if (flags.json) return this.printAll(asLines(rows, hideProgress));
      const shown: QueryRow[] = [];
      let total = 0;
      for await (const row of rows) if (total++ < ROWS_SHOWN) shown.push(row);
      hideProgress();
      if (total > 0) this.log(formatRows(shown));
      const rest = total > ROWS_SHOWN ? `, of which ${ROWS_SHOWN} are shown; --json gives all` : '';
      this.logToStderr(plural(total, 'row') + rest);
    });
  }
}

async function* asLines(rows: AsyncIterable<QueryRow>, beforeFirst: () => void) {
  let isFirst = true;
  for await (const row of rows) {
    if (isFirst) beforeFirst();
    isFirst = false;
    yield `${JSON.stringify(row)}\n`;
  }
}
