import { CoqtainerError } from '../model/errors.js';
import type { ImageFormat } from '../model/vocabulary.js';
import { Apptainer } from './apptainer/program.js';
import { sifOf } from './apptainer/sif.js';
import type { Runtime } from './runtime.js';

/** The bytes of an image, converted if the format is not the runtime's own. */
export async function savedAs(
  format: ImageFormat,
  runtime: Runtime,
  name: string,
  signal: AbortSignal | undefined,
): Promise<AsyncIterable<Buffer>> {
  if (format === runtime.images.format) return runtime.images.save(name);
  if (format === 'docker')
    throw new CoqtainerError('usage', `${runtime.name} cannot write an archive for Docker.`, {
      hint: 'Save the image on the machine that built it.',
    });
  const purpose = "to write a SIF (`image load` on a cluster takes Docker's own format too)";
  return sifOf(await Apptainer.find(purpose), runtime.images.save(name), signal);
}
