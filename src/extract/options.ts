import type { Backend, Detail } from '../model/vocabulary.js';
import type { BuildOptions } from '../trace/build.js';
import type { FileSelection } from './extract-files.js';

export interface ExtractOptions extends BuildOptions, FileSelection {
  /** The dataset's folder; `dataset` by default. */
  dataset?: string;
  /** `text` leaves out syntax trees and terms. */
  detail?: Detail;
  /** By default sertop where the image has it, and else coqidetop. */
  prover?: Backend;
  /** In seconds. By default ten minutes, or the build's timeout if that is shorter. */
  sentenceTimeout?: number;
}
