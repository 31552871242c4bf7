import sys

import pytest

import coqtainer

NAMES = [
    *(f"Served.Basics.{name}" for name in ["trivial_one", "both", "double_zero"]),
    "Served.Trees.add_zero",
]


def test_loads_a_table_in_each_format(dataset):
    assert [row["name"] for row in coqtainer.load("proofs", dataset=dataset)] == NAMES
    assert coqtainer.load("proofs", dataset=dataset, format="arrow")["name"].to_pylist() == NAMES
    for format in ["pandas", "datasets"]:
        assert list(coqtainer.load("proofs", dataset=dataset, format=format)["name"]) == NAMES


def test_passes_options_as_flags(dataset):
    rows = coqtainer.load("proofs", dataset=dataset, with_=["context"], distinct=False)
    assert all("context" in row for row in rows)


def test_raises_the_error_of_the_command(tmp_path):
    with pytest.raises(coqtainer.CoqtainerError, match="absent"):
        coqtainer.extract(tmp_path / "absent")
    with pytest.raises(coqtainer.CoqtainerError, match="--colour"):
        coqtainer.Judge(colour="red")


def test_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(coqtainer.CoqtainerError, match="pip install pandas"):
        coqtainer.load("proofs", format="pandas")
    monkeypatch.setenv("COQTAINER_COMMAND", "no-such-command")
    with pytest.raises(coqtainer.CoqtainerError, match="Install its npm package"):
        coqtainer.load("proofs")
