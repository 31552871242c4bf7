import pytest

import coqtainer


def test_runs_tactics_on_any_state_and_judges_them(judge):
    with coqtainer.Session(judge=judge, file="Basics.v", name="both") as session:
        split, same, failure = session.try_each(
            session.start, ["split.", "intros. split.", "exact I."]
        )
        assert [goal["conclusion"] for goal in split.goals["focused"]] == ["A", "B"]
        assert (same.hash, failure.kind) == (split.hash, "coq")
        assert session.query(split, "Check double.") == ["double\n     : nat -> nat"]
        with pytest.raises(coqtainer.TacticError, match="True"):
            session.run(split, "exact I.")

        done = session.run(split, "all: assumption.")
        assert (done.finished, done.steps) == (True, ("split.", "all: assumption."))
        states = [done, session.run(done, "Qed."), split, session.run(split, "Admitted.")]
        verdicts = [session.check(state)["verdict"] for state in states]
        assert verdicts == ["proved", "proved", "failed", "rejected"]


def test_starts_a_server_of_its_own_for_a_problem():
    with coqtainer.Session(problem="Lemma small : 1 < 2. Admitted.", coq="9.2") as session:
        assert session.check(session.run(session.start, "auto."))["verdict"] == "proved"


def test_says_that_a_theorem_is_missing(judge):
    with pytest.raises(coqtainer.CoqtainerError, match="has no proof called absent"):
        coqtainer.Session(judge=judge, file="Basics.v", name="absent")
