"""The shapes of what is sent and received. docs/judging.md describes their fields."""

from collections.abc import Mapping
from typing import Literal, TypedDict

Attempt = Mapping[str, object]
"""A `script`, with a `file` and a `name`, a `problem` or a `repair`."""

Row = dict[str, object]

REFERENCE_FIELDS = {
    *("project", "commit", "coq", "file", "file_sha256", "name", "start", "line", "column"),
    *("statement", "problem", "header", "repair"),
}
"""The fields that say what an attempt is for."""


def fields_of(attempt: Attempt) -> Attempt:
    """A table's row may have large fields besides, and pandas has NaN for what is missing."""
    return {
        name: value
        for name, value in attempt.items()
        if (name in REFERENCE_FIELDS or name in ("script", "id")) and value == value
    }


class Hypothesis(TypedDict):
    names: list[str]
    type: str
    body: str | None


class Goal(TypedDict):
    id: int
    hypotheses: list[Hypothesis]
    conclusion: str


class Goals(TypedDict):
    focused: list[Goal]
    background: list[Goal]
    shelved: list[Goal]
    given_up: list[Goal]


class Error(TypedDict):
    kind: str
    message: str
    start: int
    end: int
    line: int


class _Subject(TypedDict, total=False):
    id: object
    project: str
    commit: str | None
    coq: str
    problem: str
    repair: str
    start: int
    script: str


class Verdict(_Subject):
    file: str | None
    name: str | None
    verdict: Literal["proved", "failed", "timeout", "rejected"]
    reason: str
    tried: bool
    error: Error | None
    axioms: list[str] | None
    body: Literal["equal", "convertible", "different"] | None
    unused_variables: list[str] | None
    accepted: int | None
    goals: Goals | None
