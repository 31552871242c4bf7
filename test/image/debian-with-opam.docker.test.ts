import { describe } from 'vitest';

import { checkDebianWithOpam } from './check-debian-with-opam.js';

describe('Coq 8.20', () =>
  checkDebianWithOpam('8.20', 'coq-record-update', 'RecordUpdate.RecordSet'));
