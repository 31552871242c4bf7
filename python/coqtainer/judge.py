from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import cast

from coqtainer._client import Client, Json, Sources
from coqtainer._command import Option
from coqtainer.records import REFERENCE_FIELDS, Attempt, Verdict, fields_of

Completion = str | Sequence[Mapping[str, str]]

_BATCH_SIZE = 1000


class Judge:
    """Judges proofs for some projects and for standalone problems, on provers that stay warm.

    It uses the server at `url`. Without one it starts a server for `sources`, with `options` as
    the flags of `coqtainer serve`, which ends with `close`, the `with` block or this process.
    """

    def __init__(
        self,
        sources: Sources = None,
        *,
        url: str | None = None,
        token: str | None = None,
        timeout: float | None = None,
        axioms: str | Sequence[str] | None = None,
        lenient: bool | None = None,
        **options: Option,
    ) -> None:
        allowed = axioms.split(",") if isinstance(axioms, str) else axioms
        self._terms = {"timeout": timeout, "axioms": allowed, "lenient": lenient}
        self._client = Client(
            sources, url, token, options if url else {**options, "timeout": timeout}
        )

    @property
    def url(self) -> str:
        return self._client.url

    @property
    def token(self) -> str | None:
        return self._client.token

    def check(self, attempt: Attempt) -> Verdict:
        return self.check_batch([attempt])[0]

    def check_batch(self, attempts: Iterable[Attempt]) -> list[Verdict]:
        """The verdicts are in the order of the attempts."""
        return self._check(attempts, self._terms)

    async def check_async(self, attempt: Attempt) -> Verdict:
        return (await self.check_batch_async([attempt]))[0]

    async def check_batch_async(self, attempts: Iterable[Attempt]) -> list[Verdict]:
        """Cancelling it cancels the server's work too."""
        verdicts = []
        for body in _requests(attempts, self._terms):
            verdicts += _results(await self._client.post_async("/v1/check", body))
        return verdicts

    def reward(
        self, prompts: object = None, completions: Sequence[Completion] = (), **columns: object
    ) -> list[float | None]:
        """A reward function for TRL's trainers: 1 if a completion is proved, and else 0.

        The dataset's columns say what each is for, as the fields of an attempt do. The reward is
        None if an attempt cannot be tried. It is lenient unless the judge was told not to be.
        """
        fields = {
            name: cast(Sequence[object], values)
            for name, values in columns.items()
            if name in REFERENCE_FIELDS
        }
        attempts = (
            {"script": _text_of(completion), **{name: fields[name][i] for name in fields}}
            for i, completion in enumerate(completions)
        )
        terms = {**self._terms, "lenient": self._terms["lenient"] is not False}
        return [
            float(verdict["verdict"] == "proved") if verdict["tried"] else None
            for verdict in self._check(attempts, terms)
        ]

    def close(self) -> None:
        self._client.close()

    def __enter__(self) -> Judge:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _check(self, attempts: Iterable[Attempt], terms: Json) -> list[Verdict]:
        replies = (self._client.post("/v1/check", body) for body in _requests(attempts, terms))
        return [verdict for reply in replies for verdict in _results(reply)]


def _requests(attempts: Iterable[Attempt], terms: Json) -> Iterator[Json]:
    rest = iter(attempts)
    while batch := list(islice(rest, _BATCH_SIZE)):
        yield {"attempts": [fields_of(attempt) for attempt in batch], **terms}


def _results(reply: Json) -> list[Verdict]:
    return cast(list[Verdict], reply["results"])


def _text_of(completion: Completion) -> str:
    return completion if isinstance(completion, str) else completion[-1].get("content") or ""
