"""Makes datasets, and reads their tables. Keyword arguments are the commands' flags."""

from __future__ import annotations

import importlib
import json
import os
import tempfile
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, cast, overload

from coqtainer._command import Option, Path, flags_of, run
from coqtainer.errors import CoqtainerError
from coqtainer.records import Row, Verdict

if TYPE_CHECKING:
    import datasets
    import pandas
    import pyarrow

_PACKAGES = {"arrow": ["pyarrow"], "pandas": ["pyarrow", "pandas"], "datasets": ["datasets"]}


def extract(source: Path, **options: Option) -> Row:
    """Runs `coqtainer extract`, and returns its report, whose `status` is "ok" or "partial"."""
    return cast(Row, json.loads(run(["extract", "--json", *flags_of(options), "--", source])))


@overload
def load(table: str, *, format: Literal["rows"] = ..., **options: Option) -> list[Row]: ...
@overload
def load(table: str, *, format: Literal["arrow"], **options: Option) -> pyarrow.Table: ...
@overload
def load(table: str, *, format: Literal["pandas"], **options: Option) -> pandas.DataFrame: ...
@overload
def load(table: str, *, format: Literal["datasets"], **options: Option) -> datasets.Dataset: ...
def load(table: str, *, format: str = "rows", **options: Option) -> object:
    """Returns a table such as "proofs" or "steps". The options are those of `coqtainer export`."""
    arguments = ["export", table, *flags_of(options)]
    if format == "rows":
        # `splitlines` would also split at the Unicode line separators inside a row.
        return [json.loads(line) for line in run(arguments).split("\n") if line]

    _require_packages(format)
    with tempfile.TemporaryDirectory() as folder:
        file = os.path.join(folder, "table.parquet")
        run([*arguments, "--format=parquet", f"--out={file}"])
        arrow = importlib.import_module("pyarrow.parquet").read_table(file)
    if format == "datasets":
        return importlib.import_module("datasets").Dataset(arrow)
    return arrow.to_pandas() if format == "pandas" else arrow


def score(verdicts: Iterable[Verdict], k: int | Sequence[int] = 1) -> Row:
    """Counts verdicts and gives pass@k, as `coqtainer score` does."""
    lines = "".join(f"{json.dumps(verdict)}\n" for verdict in verdicts)
    return cast(Row, json.loads(run(["score", "-", "--json", *flags_of({"k": k})], lines)))


def _require_packages(format: str) -> None:
    if format not in _PACKAGES:
        raise CoqtainerError(f'There is no format "{format}". Give rows, {", ".join(_PACKAGES)}.')
    for package in _PACKAGES[format]:
        try:
            importlib.import_module(package)
        except ImportError as error:
            message = f'The format "{format}" needs {package}. Run: pip install {package}'
            raise CoqtainerError(message) from error
