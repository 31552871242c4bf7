import { createHash } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants, createBrotliCompress } from 'node:zlib';

import type { z } from 'zod';

import { writeAtomically } from '../files/atomic-write.js';
import { CoqtainerError, messageOf } from '../model/errors.js';
import { sha256 } from '../text/hash.js';
import { jsonInPieces } from '../text/json.js';

const compress = promisify(brotliCompress);
const decompress = promisify(brotliDecompress);

/** Higher qualities take many times as long for a few percent. */
const COMPRESSION = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } };

/**
 * The files that were already verified, with their size and change time. A history uses most of
 * them again at every commit.
 */
const checked = new Set<string>();
const MAX_CHECKED = 50_000;

/** Immutable, compressed contents, each named by its hash. */
export class ObjectStore {
  constructor(private readonly folder: string) {}

  /** Whether the object exists and is intact. */
  private async has(hash: string): Promise<boolean> {
    try {
      const file = this.pathOf(hash);
      const { size, ctimeMs } = await stat(file);
      const version = `${file} ${size} ${ctimeMs}`;
      if (!checked.has(version)) await this.get(hash);
      if (checked.size >= MAX_CHECKED) checked.clear();
      checked.add(version);
      return true;
    } catch {
      return false;
    }
  }

  /** The paths of the objects that are damaged or missing. */
  async findDamaged(hashes: string[]): Promise<string[]> {
    const paths: string[] = [];
    for (const hash of hashes) if (!(await this.has(hash))) paths.push(this.pathOf(hash));
    return paths;
  }

  async put(content: Buffer): Promise<string> {
    const hash = sha256(content);
    if (!(await this.has(hash)))
      await writeAtomically(this.pathOf(hash), await compress(content, COMPRESSION));
    return hash;
  }

  /** The text is never in memory as a whole, since that of a long file's trees is tens of megabytes. */
  async putJson(value: object): Promise<string> {
    const hashing = createHash('sha256');
    function* pieces(): Generator<Buffer> {
      for (const piece of jsonInPieces(value)) {
        const bytes = Buffer.from(piece);
        hashing.update(bytes);
        yield bytes;
      }
    }
    const compressed = await pipeline(pieces, createBrotliCompress(COMPRESSION), buffer);
    const hash = hashing.digest('hex');
    if (!(await this.has(hash))) await writeAtomically(this.pathOf(hash), compressed);
    return hash;
  }

  async get(hash: string): Promise<Buffer> {
    return (await this.read(hash)).content;
  }

  private async read(hash: string): Promise<{ compressed: Buffer; content: Buffer }> {
    const file = this.pathOf(hash);
    try {
      const compressed = await readFile(file);
      const content = await decompress(compressed);
      if (sha256(content) !== hash) throw new Error('it does not match its hash');
      return { compressed, content };
    } catch (error) {
      throw new CoqtainerError(
        'bad-dataset',
        `${file} is damaged or missing: ${messageOf(error)}`,
        {
          hint: 'Extract the project again; `coqtainer verify` lists all such files.',
          cause: error,
        },
      );
    }
  }

  async getJson<T>(hash: string, schema: z.ZodType<T>): Promise<T> {
    return schema.parse(JSON.parse((await this.get(hash)).toString()));
  }

  /** Copies an object that this store lacks, after checking it. */
  async takeFrom(other: ObjectStore, hash: string): Promise<void> {
    if (await this.has(hash)) return;
    await writeAtomically(this.pathOf(hash), (await other.read(hash)).compressed);
  }

  private pathOf(hash: string): string {
    return path.join(this.folder, hash.slice(0, 2), `${hash}.br`);
  }
}
