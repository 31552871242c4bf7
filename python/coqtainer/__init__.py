"""Proof data, a warm judge and live Coq for any Coq or Rocq project."""

from coqtainer.data import extract, load, score
from coqtainer.errors import CoqtainerError, TacticError
from coqtainer.judge import Judge
from coqtainer.records import Attempt, Goal, Goals, Verdict
from coqtainer.session import Session, State

__all__ = [
    "Attempt",
    "CoqtainerError",
    "Goal",
    "Goals",
    "Judge",
    "Session",
    "State",
    "TacticError",
    "Verdict",
    "extract",
    "load",
    "score",
]
