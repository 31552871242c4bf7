from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypedDict, cast

from coqtainer._client import Json
from coqtainer._command import Option, Path
from coqtainer.errors import CoqtainerError, TacticError
from coqtainer.judge import Judge
from coqtainer.records import Error, Goals, Verdict, fields_of


@dataclass(frozen=True, eq=False)
class State:
    """A point in a proof. It never changes, and holds nothing on the server."""

    steps: tuple[str, ...]
    """The tactics since the statement."""
    goals: Goals | None
    hash: str | None
    """Equal for states whose goals print the same."""
    finished: bool
    """Whether no goal is left. Only `Session.check` says that the theorem is proved."""
    proofs: tuple[str, ...] = field(repr=False)
    """The names of the open proofs."""
    messages: tuple[str, ...] = field(repr=False)
    """What the last tactic has printed."""


class Session:
    """Runs tactics on one theorem: a `name` in a `file` of `source`, or a standalone `problem`.

    It uses the server of `judge` or the one at `url`, or else starts its own as `Judge` does.
    `theorem` may stand for the names: it has the fields of an attempt, as a row of `proofs` does.
    """

    def __init__(
        self,
        source: Path | None = None,
        file: str | None = None,
        name: str | None = None,
        *,
        problem: str | None = None,
        theorem: Mapping[str, object] | None = None,
        judge: Judge | None = None,
        url: str | None = None,
        token: str | None = None,
        timeout: float | None = None,
        **options: Option,
    ) -> None:
        if judge and (source or url or options):
            raise CoqtainerError("A judge has its own sources and options.")
        self._owns_judge = judge is None
        self._judge = judge or Judge(source, url=url, token=token, timeout=timeout, **options)  # type: ignore[arg-type]
        self._timeout = timeout
        named = {"file": file, "name": name, "problem": problem}
        given = {**(theorem or {}), **{key: value for key, value in named.items() if value}}
        try:
            opened = cast(_Opened, self._post("open", fields_of(given)))
        except BaseException:
            self.close()
            raise
        self._origin = opened["state"]
        self.name = opened["name"]
        self.statement = opened["statement"]
        self.start = _state_of(opened, [])
        """The state just after the statement."""

    def run(self, state: State, tactic: str) -> State:
        """Raises `TacticError` if it fails."""
        [outcome] = self.try_each(state, [tactic])
        if isinstance(outcome, TacticError):
            raise outcome
        return outcome

    def try_each(self, state: State, tactics: Sequence[str]) -> list[State | TacticError]:
        """Tries each on the same state, in one request."""
        sent = {**self._origin, "steps": state.steps}
        reply = self._post("run", {"state": sent, "tactics": tactics, "timeout": self._timeout})
        return [
            _state_of(outcome, outcome["messages"])
            if outcome["ok"]
            else TacticError(outcome["error"]["message"], outcome["error"]["kind"])
            for outcome in cast(list[_Outcome], reply["results"])
        ]

    def query(self, state: State, command: str) -> list[str]:
        """What a command such as `Search` or `Print` prints."""
        return list(self.run(state, command).messages)

    def check(self, state: State) -> Verdict:
        """Judges the tactics that lead to a state, with `Qed.` if the proof is still open."""
        script = "\n".join([*state.steps, *(["Qed."] if state.proofs else [])])
        return self._judge.check({**self._origin, "script": script})

    def close(self) -> None:
        if self._owns_judge:
            self._judge.close()

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _post(self, route: str, body: Json) -> Json:
        return self._judge._client.post(f"/v1/sessions/{route}", body)


class _View(TypedDict):
    state: Json
    proofs: list[str]
    goals: Goals | None
    hash: str | None
    finished: bool


class _Opened(_View):
    name: str
    statement: str


class _Outcome(_View):
    ok: bool
    error: Error
    messages: list[Mapping[str, str]]


def _state_of(view: _View, messages: list[Mapping[str, str]]) -> State:
    return State(
        steps=tuple(cast(list[str], view["state"]["steps"])),
        goals=view["goals"],
        hash=view["hash"],
        finished=view["finished"],
        proofs=tuple(view["proofs"]),
        messages=tuple(message["text"] for message in messages),
    )
