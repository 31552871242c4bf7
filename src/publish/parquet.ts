/** Rows as a Parquet file, one row group at a time. */
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';

import { toJson } from '../text/json.js';
import type { Column, ColumnType } from './columns.js';

type SchemaElement = ParquetWriter['schema'][number];
type Fields = Record<string, unknown>;

/**
 * A row group is held in memory. Rows differ in size by a factor of a million, so a group is
 * limited by its estimated bytes and not by its number of rows.
 */
const GROUP_WEIGHT = 24 * 2 ** 20;
/** The writer's estimated overhead for each value, in addition to its text. */
const VALUE_WEIGHT = 16;

const TEXT = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
const LEAVES = {
  text: TEXT,
  json: TEXT,
  integer: { type: 'INT32' },
  boolean: { type: 'BOOLEAN' },
} as const;

export async function* parquetOf(
  rows: AsyncIterable<Fields>,
  columns: Column[],
): AsyncGenerator<Buffer> {
  const writer = new ByteWriter();
  const schema = [{ name: 'root', num_children: columns.length }, ...columns.flatMap(elementsOf)];
  const parquet = new ParquetWriter({ writer, schema, createdBy: 'coqtainer' });
  const takeBytes = () => {
    const bytes = Buffer.from(writer.getBuffer());
    writer.index = 0;
    return bytes;
  };

  for await (const group of groupsOf(rows, columns)) {
    const columnData = columns.map(({ name }) => ({
      name,
      data: group.map((row) => row[name]),
      offsetIndex: false,
    }));
    await parquet.write({ columnData, rowGroupSize: group.length });
    yield takeBytes();
  }
  await parquet.finish();
  yield takeBytes();
}

async function* groupsOf(rows: AsyncIterable<Fields>, columns: Column[]): AsyncGenerator<Fields[]> {
  let group = new RowGroup();
  for await (const row of rows) {
    group.add(row, columns);
    if (group.weight < GROUP_WEIGHT) continue;
    yield group.rows;
    group = new RowGroup();
  }
  if (group.rows.length > 0) yield group.rows;
}

class RowGroup {
  readonly rows: Fields[] = [];
  weight = 0;

  add(row: Fields, columns: Column[]): void {
    this.rows.push(this.struct(row, columns));
  }

  private struct(fields: Fields, columns: Column[]): Fields {
    const stored: Fields = {};
    for (const { name, type } of columns) stored[name] = this.value(fields[name], type);
    return stored;
  }

  /** The columns come from the rows' own schema, so each value is of its column's type. */
  private value(value: unknown, type: ColumnType): unknown {
    this.weight += VALUE_WEIGHT;
    if (value === null || value === undefined) return null;
    if (type.kind === 'struct') return this.struct(value as Fields, type.fields);
    if (type.kind === 'list')
      return (value as unknown[]).map((item) => this.value(item, type.item));
    const stored = type.kind === 'json' ? toJson(value) : value;
    if (typeof stored === 'string') this.weight += stored.length;
    return stored;
  }
}

function elementsOf({ name, type }: Column): SchemaElement[] {
  const element = { name, repetition_type: 'OPTIONAL' } as const;
  switch (type.kind) {
    case 'struct':
      return [{ ...element, num_children: type.fields.length }, ...type.fields.flatMap(elementsOf)];
    case 'list':
      return [
        { ...element, converted_type: 'LIST', num_children: 1 },
        { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
        ...elementsOf({ name: 'element', type: type.item }),
      ];
    default:
      return [{ ...element, ...LEAVES[type.kind] }];
  }
}
