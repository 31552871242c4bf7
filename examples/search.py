"""Searches for a proof, breadth first, through `coqtainer session`.

python3 search.py SOURCE FILE NAME
"""

import json
import subprocess
import sys

TACTICS = ["induction l.", "constructor.", "apply insert_sorted.", "assumption."]

source, file, name, *flags = sys.argv[1:]
command = ["coqtainer", "session", source, file, *flags]

with subprocess.Popen(
    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
) as coq:

    def ask(op, **arguments):
        print(json.dumps({"op": op, **arguments}), file=coq.stdin, flush=True)
        return json.loads(coq.stdout.readline())

    queue = [(ask("goto", to=name)["state"], [])]
    for state, script in queue:
        for tactic in TACTICS if len(script) < 5 else []:
            ask("restore", state=state)
            result = ask("execute", text=tactic, timeout=5)
            if (
                result["ok"]
                and not result["goals"]["focused"]
                and ask("execute", text="Qed.")["ok"]
            ):
                print(*script, tactic, "Qed.")
                sys.exit()
            if result["ok"]:
                queue.append((result["state"], [*script, tactic]))
    sys.exit("No proof was found.")
