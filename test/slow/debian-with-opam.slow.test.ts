import { describe } from 'vitest';

import { checkDebianWithOpam } from '../image/check-debian-with-opam.js';

describe.each([
  ['9.2', 'rocq-record-update', 'RecordUpdate.RecordSet'],
  ['8.16', 'coq-record-update', 'RecordUpdate.RecordSet'],
  ['8.12', 'coq-mathcomp-ssreflect', 'mathcomp.ssreflect.ssrnat'],
])('Coq %s', checkDebianWithOpam);
