import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { writeOutput } from '../../files/atomic-write.js';
import { CoqtainerError, describeError, messageOf } from '../../model/errors.js';
import { decodeTextFile } from '../../text/encoding.js';
import { OpamDocument, withFileInErrors } from '../opam/document.js';
import {
  type FieldJson,
  type FieldsJson,
  fieldsJsonSchema,
  isSection,
  valueFromJson,
  valueToJson,
} from '../opam/json.js';
import { type OpamPackage, packageOf } from '../opam/packages.js';
import { manifestFile } from './names.js';
import {
  conditionsOf,
  describeCondition,
  type Override,
  type OverrideContext,
  OVERRIDES,
  overridesAt,
  writeOverride,
} from './overrides.js';
import { type ManifestSettings, settingsSchema } from './settings.js';
import { validatedOverrides } from './validate.js';

const jsonSchema = z.strictObject({
  name: z.string(),
  fields: fieldsJsonSchema,
  /** Used only for layout and comments. Where it differs from `fields`, `fields` wins. */
  text: z.string().optional(),
});
export type ManifestJson = z.infer<typeof jsonSchema>;

export function isManifestPath(source: string): boolean {
  return source.endsWith('.opam') && statSync(source, { throwIfNoEntry: false })?.isFile() === true;
}

/** A benchmark's `NAME.opam`. It is immutable: an edit returns a new one, which `write` saves. */
export class Manifest {
  readonly name: string;
  private readonly overrides: Override[];

  private constructor(
    readonly file: string,
    private readonly document: OpamDocument,
  ) {
    this.name = path.basename(file, '.opam');
    this.overrides = validatedOverrides(file, document);
  }

  static parse(file: string, text: string): Manifest {
    return withFileInErrors(file, () => new Manifest(file, new OpamDocument(text)));
  }

  static async read(file: string): Promise<Manifest> {
    const bytes = await readFile(file).catch((cause: unknown) => {
      throw new CoqtainerError('bad-opam-file', `Could not read ${file}: ${messageOf(cause)}`, {
        hint: 'Check that path and its permissions.',
        cause,
      });
    });
    return Manifest.parse(file, decodeTextFile(bytes));
  }

  /** The inverse of `toJSON`. The manifest will belong to the benchmark in `folder`. */
  static fromJSON(json: unknown, folder = '.'): Manifest {
    const { data, error } = jsonSchema.safeParse(json);
    if (error) {
      throw new CoqtainerError('usage', `This is no project's JSON: ${describeError(error)}`, {
        hint: 'Start from what `coqtainer benchmark show NAME --json` prints.',
      });
    }
    const start = Manifest.parse(manifestFile(folder, data.name), data.text ?? '');
    return start.edited((document) => document.withOnly(data.fields));
  }

  toJSON(): ManifestJson {
    const { fields, text } = this.document;
    const isPlain = new OpamDocument().withOnly(fields).text === text;
    return { name: this.name, fields, ...(isPlain ? {} : { text }) };
  }

  toString(): string {
    return this.document.text;
  }

  write(): Promise<void> {
    return writeOutput(this.file, this.toString());
  }

  /** All fields, with the most specific override for `context` applied to each. */
  fieldsAt(context: OverrideContext = {}): FieldsJson {
    const overridden = overridesAt(this.overrides, context).map(
      ({ field, value }): [string, FieldJson] => [field, valueToJson(value)],
    );
    return { ...this.document.fields, ...Object.fromEntries(overridden) };
  }

  lookup(field: string, context: OverrideContext = {}): FieldJson | undefined {
    return new Map(Object.entries(this.fieldsAt(context))).get(field);
  }

  /** A manifest with the overrides for `context` applied, and `x-overrides` removed. */
  at(context: OverrideContext): Manifest {
    return this.setAll({ ...this.fieldsAt(context), [OVERRIDES]: undefined });
  }

  /** A manifest with only this field. Throws if there is no such field. */
  only(field: string): Manifest {
    const json = this.lookup(field);
    if (json !== undefined) return Manifest.parse(this.file, '').set(field, json);
    throw this.misuse(`has no ${field}`, `It has: ${Object.keys(this.fieldsAt()).join(', ')}.`);
  }

  /** The condition of the override that `lookup` would use. Empty if it would use none. */
  conditionFor(field: string, context: OverrideContext): OverrideContext {
    return overridesAt(this.overrides, context).findLast((o) => o.field === field)?.when ?? {};
  }

  settingsAt(context: OverrideContext = {}): ManifestSettings {
    return settingsSchema.parse(this.fieldsAt(context));
  }

  packageAt(context: OverrideContext = {}): OpamPackage {
    const values = Object.entries(this.fieldsAt(context)).flatMap(([field, json]) =>
      isSection(json) ? [] : [[field, valueFromJson(json)] as const],
    );
    return packageOf(path.basename(this.file), new Map(values));
  }

  /** Whether the field has a value under exactly this condition. */
  has(field: string, when: OverrideContext = {}): boolean {
    if (conditionsOf(when).length === 0) return this.lookup(field) !== undefined;
    return this.indexOf(field, when) >= 0;
  }

  /** Sets the field under this condition, replacing any value. Undefined removes it. */
  set(field: string, json: FieldJson | undefined, when: OverrideContext = {}): Manifest {
    if (!fieldsJsonSchema.safeParse({ [field]: json ?? '' }).success)
      throw this.misuse(
        `cannot hold that as ${field}`,
        'Give a field name and a value that are valid in an opam file.',
      );
    if (conditionsOf(when).length === 0) return this.edited((text) => text.with(field, json));
    if (isSection(json)) throw this.misuse(`cannot override ${field}`, 'Give it no condition.');

    return this.edited((document) => {
      const fresh = json === undefined ? [] : [{ field, value: valueFromJson(json), when }];
      const index = this.indexOf(field, when);
      const all =
        index < 0 ? [...this.overrides, ...fresh] : this.overrides.toSpliced(index, 1, ...fresh);
      const items = all.map((each) => valueToJson(writeOverride(each)));
      return document.with(OVERRIDES, items.length > 0 ? items : undefined);
    });
  }

  /** Like `set`, but never replaces a value. */
  insert(field: string, json: FieldJson, when: OverrideContext = {}): Manifest {
    if (!this.has(field, when)) return this.set(field, json, when);
    throw this.misuse(`has ${label(field, when)} already`, 'Update it instead.');
  }

  /** Like `set`, but only replaces a value. */
  update(field: string, json: FieldJson, when: OverrideContext = {}): Manifest {
    if (this.has(field, when)) return this.set(field, json, when);
    throw this.misuse(`has no ${label(field, when)}`, 'Insert it instead.');
  }

  setAll(fields: Record<string, FieldJson | undefined>): Manifest {
    return Object.entries(fields).reduce<Manifest>((all, each) => all.set(...each), this);
  }

  private indexOf(field: string, when: OverrideContext): number {
    return this.overrides.findIndex((each) => label(each.field, each.when) === label(field, when));
  }

  private edited(edit: (document: OpamDocument) => OpamDocument): Manifest {
    const document = withFileInErrors(`The value for ${this.file}`, () => edit(this.document));
    return document === this.document ? this : new Manifest(this.file, document);
  }

  private misuse(problem: string, hint: string): CoqtainerError {
    return new CoqtainerError('usage', `${this.file} ${problem}.`, { hint });
  }
}

function label(field: string, when: OverrideContext): string {
  return [field, describeCondition(when)].filter(Boolean).join(' for ');
}
