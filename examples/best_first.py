"""Best-first search on each proof of a project, by several workers. Usage: best_first.py SOURCE"""

import heapq
import itertools
import random
import sys
from concurrent.futures import ThreadPoolExecutor

import coqtainer

TACTICS = ["intros.", "simpl.", "auto.", "constructor.", "congruence.", "induction 1."]
SEARCHES, EXPANSIONS, WIDTH, WORKERS = 4, 12, 4, 4


def propose(state, rng):
    """A model would go here: it sees `state.goals`, and samples some tactics."""
    [goal, *_] = state.goals["focused"]
    names = [name for hypothesis in goal["hypotheses"] for name in hypothesis["names"]]
    return rng.sample(TACTICS + [f"induction {name}; simpl; auto." for name in names], WIDTH)


def cost(state):
    return sum(len(goal["conclusion"]) for goal in state.goals["focused"])


def search(judge, theorem, seed):
    """Returns the verdict on the proof that it has found, or else on the last state it tried."""
    rng, order = random.Random(seed), itertools.count()
    with coqtainer.Session(judge=judge, theorem=theorem, timeout=2) as session:
        queue, seen = [(0, next(order), session.start)], {session.start.hash}
        for _ in range(EXPANSIONS):
            priority, _, state = heapq.heappop(queue)
            heapq.heappush(queue, (priority + 20, next(order), state))
            for child in session.try_each(state, propose(state, rng)):
                if isinstance(child, coqtainer.TacticError) or child.hash in seen:
                    continue
                if child.finished:
                    return session.check(child)
                seen.add(child.hash)
                if child.goals and child.goals["focused"]:
                    heapq.heappush(queue, (cost(child), next(order), child))
        return session.check(state)


source = sys.argv[1]
project = coqtainer.extract(source)["project"]
tasks = itertools.product(coqtainer.load("proofs", project=project), range(SEARCHES))
with coqtainer.Judge(source) as judge, ThreadPoolExecutor(WORKERS) as workers:
    verdicts = list(workers.map(lambda task: search(judge, *task), tasks))
scores = coqtainer.score(verdicts, k=[1, SEARCHES])
for k, value in scores["pass_at"].items():
    print(f"pass@{k}: {value:.2f}")
