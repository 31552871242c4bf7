"""Runs the `coqtainer` command."""

import contextlib
import os
import shutil
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Mapping, Sequence
from typing import IO, cast

from coqtainer.errors import CoqtainerError

Path = str | os.PathLike[str]
Option = Path | bool | float | Sequence[Path | float] | None

DONE_IN_PART = 3
_NEGATABLE = {"search"}


def flags_of(options: Mapping[str, Option]) -> list[str]:
    """`admit_broken=True` is `--admit-broken`, and `with_=["terms"]` is `--with=terms`."""
    flags = []
    for name, value in options.items():
        flag = name.rstrip("_").replace("_", "-")
        if value is True:
            flags.append(f"--{flag}")
        elif value is False:
            flags += [f"--no-{flag}"] if flag in _NEGATABLE else []
        elif value is not None:
            values = value if isinstance(value, list | tuple) else [value]
            flags += [f"--{flag}={each}" for each in values]
    return flags


class Command:
    """A running command. Its progress goes to `sys.stderr`, which a notebook shows too."""

    def __init__(self, arguments: Sequence[Path], env: Mapping[str, str] | None = None) -> None:
        program = shutil.which(os.environ.get("COQTAINER_COMMAND", "coqtainer"))
        if program is None:
            raise CoqtainerError(
                "The coqtainer command was not found. Install its npm package, "
                "or set COQTAINER_COMMAND to its path."
            )
        self._process = subprocess.Popen(
            [program, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, **(env or {})},
            encoding="utf-8",
            errors="replace",
            # Ctrl-C is for Python to handle: it must not stop a server that is still wanted.
            start_new_session=True,
        )
        self.stdin = cast(IO[str], self._process.stdin)
        self.stdout = cast(IO[str], self._process.stdout)
        self._owner = os.getpid()
        self._last_lines: deque[str] = deque(maxlen=30)
        self._relay = threading.Thread(target=self._relay_stderr, daemon=True)
        self._relay.start()

    def finish(self) -> None:
        """Waits for its end, and raises its error if it has failed."""
        code = self._process.wait()
        self._relay.join()
        if code not in (0, DONE_IN_PART):
            text = "".join(self._last_lines)
            message = text[max(0, text.rfind("Error: ")) :].removeprefix("Error: ").strip()
            raise CoqtainerError(message or f"coqtainer ended with exit code {code}.")

    def stop(self) -> None:
        """Returns once it has removed its containers. A forked copy of Python leaves it alone."""
        if os.getpid() != self._owner:
            return
        self._process.terminate()
        with contextlib.suppress(BrokenPipeError):
            self.stdin.close()
        self.stdout.close()
        self._process.wait()
        self._relay.join()

    def _relay_stderr(self) -> None:
        with cast(IO[str], self._process.stderr) as lines:
            for line in lines:
                self._last_lines.append(line)
                with contextlib.suppress(ValueError, OSError):
                    sys.stderr.write(line)


def run(arguments: Sequence[Path], stdin: str = "") -> str:
    """Returns what the command prints. It must read all of `stdin` before it prints much."""
    command = Command(arguments)
    try:
        with contextlib.suppress(BrokenPipeError), command.stdin:
            command.stdin.write(stdin)
        output = command.stdout.read()
        command.finish()
        return output
    finally:
        command.stop()
