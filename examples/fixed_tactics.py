"""Gives every task the same list of tactics, as a baseline for a model.

python3 fixed_tactics.py TASKS.jsonl | coqtainer check - --lenient | coqtainer score -
"""

import json
import sys

TACTICS = ["lia", "lra", "nia", "nra", "ring", "(field; lra)", "reflexivity", "easy", "auto"]
CHOICES = " | ".join(f"solve [timeout 2 {tactic}]" for tactic in TACTICS)
SCRIPT = f"Require Import Lia Lra Ring Field. intros; subst; first [{CHOICES}]. Qed."

with open(sys.argv[1], encoding="utf-8") as tasks:
    for line in tasks:
        print(json.dumps({**json.loads(line), "script": SCRIPT}))
