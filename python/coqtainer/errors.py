class CoqtainerError(Exception):
    """The command or the server has failed. The message says why, and what to do next."""


class TacticError(CoqtainerError):
    """A tactic has failed. `kind` is "coq", "timeout", "crash" or "refused"."""

    def __init__(self, message: str, kind: str = "coq") -> None:
        super().__init__(message)
        self.kind = kind
