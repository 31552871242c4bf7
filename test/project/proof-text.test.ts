import { expect, test } from 'vitest';

import { findProofEnd } from '../../src/project/proof-text.js';

test.for([
  [' auto. Qed.| Lemma b', 'Qed'],
  ['\nQed.|', 'Qed'],
  [' (* a. Qed. *) idtac "b. Qed.". { auto. } Time Defined.| Qed.', 'Defined'],
  [' apply Qed_free. apply M.Qed. Save name.|', 'Save'],
  [' auto. Abort.|', 'Abort'],
  [' auto.\n|Lemma next : True. auto. Qed.', undefined],
  [' auto.|', undefined],
])('%j', ([marked, closing]) => {
  expect(findProofEnd(marked.replace('|', ''))).toEqual({ offset: marked.indexOf('|'), closing });
});
