import { repository } from './git.js';
import { edit } from './scripted-history.js';

/** Three files and three commits, each of the later two with a repair. */
export function smallHistory() {
  const { folder } = repository({
    _CoqProject: '-Q . Small\nBase.v\nUse.v\nAlone.v\n',
    'Base.v': '(* Twice. *)\nDefinition double n := n + n.\n',
    'Use.v':
      'Require Import Small.Base.\nLemma unfolds n : double n = n + n.\nProof. reflexivity. Qed.\n',
    'Alone.v': 'Lemma alone : True.\nProof. exact I. Qed.\n',
  });
  edit(
    folder,
    'Multiply',
    ['Base.v', 'n + n', '2 * n'],
    ['Use.v', 'reflexivity.', 'unfold double. simpl. now rewrite <- plus_n_O.'],
  );
  edit(folder, 'Weaken', ['Alone.v', ': True', ': True \\/ False'], ['Alone.v', 'exact I', 'auto']);
  return folder;
}
