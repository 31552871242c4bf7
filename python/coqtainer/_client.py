"""Talks to a server over HTTP, and starts one if it has no URL."""

import asyncio
import contextlib
import http.client
import json
import os
import secrets
import socket
import threading
import weakref
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import cast
from urllib.parse import urlsplit

from coqtainer._command import Command, Option, Path, flags_of
from coqtainer.errors import CoqtainerError

Json = Mapping[str, object]
Sources = Path | Sequence[Path] | None

_QUEUE_FULL = 429
_CONNECTION_TRIES = 3


class Client:
    """Any thread may use it. A pickled copy uses the same server, and does not own it."""

    def __init__(
        self, sources: Sources, url: str | None, token: str | None, options: Mapping[str, Option]
    ) -> None:
        self._stop: weakref.finalize[[], Client] | None = None
        if url is not None:
            if sources or flags_of(options):
                raise CoqtainerError("A server at a URL has its own sources and options.")
            self.url, self.token = url, token or os.environ.get("COQTAINER_TOKEN")
            return
        # On a shared machine, other users can reach loopback too.
        self.token = token or secrets.token_urlsafe()
        given = [sources] if isinstance(sources, str | os.PathLike) else sources or []
        flags = flags_of({"port": 0, **options, "json": True, "until_eof": True})
        server = Command(["serve", *flags, "--", *given], {"COQTAINER_TOKEN": self.token})
        self._stop = weakref.finalize(self, server.stop)
        try:
            greeting = server.stdout.readline()
            if not greeting:
                server.finish()
            self.url = json.loads(greeting)["url"]
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._stop:
            self._stop()

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_stop": None}

    def post(self, route: str, body: Json) -> Json:
        return _Request(self, route, body).send()

    async def post_async(self, route: str, body: Json) -> Json:
        request = _Request(self, route, body)
        # The loop's own executor would let only a few requests wait at once.
        executor = ThreadPoolExecutor(1)
        try:
            return await asyncio.get_running_loop().run_in_executor(executor, request.send)
        finally:
            request.cancel()
            executor.shutdown(wait=False)


class _Request:
    """It has a connection to itself, since closing that is what cancels its work."""

    def __init__(self, client: Client, route: str, body: Json) -> None:
        url = urlsplit(client.url)
        if url.scheme not in ("http", "https"):
            raise CoqtainerError(f"{client.url} is no URL such as http://127.0.0.1:8421.")
        kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
        self._connection = kind(url.netloc)
        self._url, self._path = client.url, url.path.rstrip("/") + route
        self._body = json.dumps(body, default=_as_json).encode()
        self._headers = {"Content-Type": "application/json"}
        if client.token:
            self._headers["Authorization"] = f"Bearer {client.token}"
        self._cancelled = threading.Event()

    def send(self) -> Json:
        """A request changes nothing on the server, so it is safe to repeat."""
        failures, delay = 0, 0.0
        while not self._cancelled.wait(delay):
            try:
                response, text = self._exchange()
            except (OSError, http.client.HTTPException) as error:
                failures += 1
                if failures == _CONNECTION_TRIES:
                    raise CoqtainerError(f"{self._url} does not answer: {error}") from error
                delay = 0.2 * failures
                continue
            if response.status != _QUEUE_FULL:
                return _read_reply(response.status, text)
            retry_after = response.getheader("Retry-After", "")
            delay = float(retry_after) if retry_after.isdigit() else 1
        raise CoqtainerError("The request was cancelled.")

    def cancel(self) -> None:
        self._cancelled.set()
        if connected := self._connection.sock:
            with contextlib.suppress(OSError):
                connected.shutdown(socket.SHUT_RDWR)

    def _exchange(self) -> tuple[http.client.HTTPResponse, bytes]:
        with contextlib.closing(self._connection) as connection:
            connection.request("POST", self._path, self._body, self._headers)
            if self._cancelled.is_set():
                raise ConnectionAbortedError
            response = connection.getresponse()
            return response, response.read()


def _read_reply(status: int, text: bytes) -> Json:
    try:
        reply = json.loads(text)
        if status == 200:
            return cast(Json, reply)
        message = reply["error"]["message"]
    except (ValueError, KeyError, TypeError):
        message = f"The server answered {status}: {text[:200].decode(errors='replace')}"
    raise CoqtainerError(message)


def _as_json(value: object) -> object:
    """A row of a data frame has NumPy's numbers and arrays."""
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} cannot be sent as JSON.")
