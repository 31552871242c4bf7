import { readManifest } from '../../src/index.js';
import { freshPath } from './files.js';

export const proof = (name, statement = 'True') =>
  `Lemma ${name} : ${statement}. Proof. auto. Qed.\n`;
export const places = () => ({ benchmark: freshPath('benchmark'), dataset: freshPath('dataset') });
export const settingsOf = async (name, options) => (await readManifest(name, options)).settingsAt();
