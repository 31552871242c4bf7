/** A small project's history, with one commit for each thing that mining must tell apart. */
import { readFileSync } from 'node:fs';
import path from 'node:path';

import { commit, git, repository } from './git.js';

const opam = (bounds) => `opam-version: "2.0"\ndepends: [ "coq" {${bounds}} ]\n`;

const START = {
  'scripted.opam': opam('>= "8.16" & < "8.17"'),
  _CoqProject:
    '-Q theories S\ntheories/Base.v\ntheories/Extra.v\ntheories/Use.v\ntheories/Alone.v\n',
  'theories/Base.v': `Require Import Arith.

Definition double (n : nat) := n + n.

Lemma double_zero : double 0 = 0.
Proof. reflexivity. Qed.

Lemma double_succ n : double (S n) = S (S (double n)).
Proof. unfold double. rewrite plus_Sn_m, <- plus_n_Sm. reflexivity. Qed.

Lemma swap a b : a + b = b + a.
Proof. apply plus_comm. Qed.

Lemma wanderer : 1 <= 2.
Proof. auto. Qed.
`,
  'theories/Extra.v': `Definition one := 1.

Lemma one_pos : 0 < one.
Proof. unfold one. auto. Qed.
`,
  'theories/Use.v': `Require Import S.Base.
Require Import S.Extra.

Lemma user x y : x + y = y + x.
Proof. exact (swap x y). Qed.
`,
  'theories/Alone.v': 'Lemma alone : True.\nProof. exact I. Qed.\n',
};

/** Commits the replacement of texts: `[file, old, new]`. */
export function edit(folder, message, ...changes) {
  const files = {};
  for (const [file, from, to] of changes) {
    const text = files[file] ?? readFileSync(path.join(folder, file), 'utf8');
    if (!text.includes(from)) throw new Error(`${file} lacks ${from}`);
    files[file] = text.replace(from, to);
  }
  return commit(folder, files, message);
}

export function scriptedHistory() {
  const { folder, url, id } = repository(START);
  const ids = { start: id };
  const step = (name, ...changes) => (ids[name] = edit(folder, name, ...changes));
  const [base, extra, use] = ['Base', 'Extra', 'Use'].map((name) => `theories/${name}.v`);

  step(
    'newCoq',
    ['scripted.opam', START['scripted.opam'], opam('>= "8.20" & < "8.21"')],
    [base, 'plus_comm', 'Nat.add_comm'],
  );
  step(
    'comment',
    [base, 'Proof. reflexivity.', 'Proof.\n  (* By computation. *)\n  reflexivity.'],
    [base, 'n + n', 'n+n'],
  );
  step('refactoring', [extra, 'unfold one. auto.', 'apply le_n.']);
  step('broken', [base, 'n+n', 'n * 2']);
  step('fixed', [base, 'rewrite plus_Sn_m, <- plus_n_Sm. reflexivity.', 'reflexivity.']);
  step('statement', [base, 'a + b = b + a', 'b + a = a + b'], [use, 'swap x y', 'swap y x']);
  const wanderer = '\nLemma wanderer : 1 <= 2.\nProof. auto. Qed.\n';
  step('moved', [base, wanderer, ''], [extra, ':= 1.\n', `:= 1.\n${wanderer}`]);
  git(folder, 'mv', extra, 'theories/More.v');
  step(
    'renamed',
    ['_CoqProject', 'Extra', 'More'],
    [use, 'S.Extra', 'S.More'],
    ['theories/More.v', 'Proof. auto.', 'Proof. repeat constructor.'],
  );

  git(folder, 'checkout', '--quiet', '-b', 'side');
  step('side', ['theories/Alone.v', 'exact I', 'trivial']);
  git(folder, 'checkout', '--quiet', 'main');
  step('trunk', ['theories/More.v', 'apply le_n.', 'constructor.']);
  git(folder, 'merge', '--quiet', '--no-edit', 'side');
  ids.merge = git(folder, 'rev-parse', 'HEAD');

  const nameOf = (commitId) => Object.keys(ids).find((name) => ids[name] === commitId);
  return { folder, url, ids, nameOf };
}
