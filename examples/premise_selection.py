"""Builds a premise-selection set from one run, and reports BM25's recall on it.

Usage: premise_selection.py [FLAG...], with flags of `coqtainer export` such as --dataset.
"""

import json
import math
import re
import subprocess
import sys
from collections import Counter, defaultdict


def table(name, *flags):
    command = ["coqtainer", "export", name, *flags, *sys.argv[1:]]
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def words(text):
    return re.findall(r"[^\W_]+|[^\w\s(),:.]+", text)


declarations = table("declarations", "--scope", "all")
lemmas = [row for row in declarations if row["kind"] in ("theorem", "axiom") and row["type"]]
types = {row["name"]: row["type"] for row in lemmas}
loaded_at = {(row["file"], row["library"]): row["end"] or 0 for row in table("imports")}

postings = defaultdict(list)
documents = [Counter(words(row["type"])) for row in lemmas]
mean_length = sum(sum(each.values()) for each in documents) / len(documents)
for lemma, document in zip(lemmas, documents, strict=True):
    damping = 1.2 * (0.25 + 0.75 * sum(document.values()) / mean_length)
    for word, count in document.items():
        postings[word].append((lemma, 2.2 * count / (count + damping)))


def is_accessible(lemma, proof):
    if lemma["origin"] == "project" and lemma["file"] == proof["file"]:
        return lemma["visible_from"] <= proof["start"] < (lemma["visible_until"] or math.inf)
    loaded = loaded_at.get((proof["file"], lemma["library"]), math.inf)
    return loaded <= proof["start"] and lemma["visible_until"] is None


def retrieve(proof):
    scores = Counter()
    for word in sorted(set(words(types[proof["name"]]))):
        rarity = math.log(
            1 + (len(lemmas) - len(postings[word]) + 0.5) / (len(postings[word]) + 0.5)
        )
        for lemma, weight in postings[word]:
            if is_accessible(lemma, proof):
                scores[lemma["name"]] += rarity * weight
    return [name for name, _ in scores.most_common(100)]


# Each example has a statement as its query, and the lemmas that its script names as the answer.
proofs = [row for row in table("proofs") if row["status"] == "qed" and row["name"] in types]
examples = [(proof, types.keys() & (proof["premises"] or [])) for proof in proofs]
results = [(retrieve(proof), answer) for proof, answer in examples if answer]
print(f"{len(results)} proofs, {len(lemmas)} lemmas")
for k in (1, 10, 100):
    recall = sum(len(answer.intersection(found[:k])) / len(answer) for found, answer in results)
    print(f"recall@{k}: {recall / max(1, len(results)):.3f}")
