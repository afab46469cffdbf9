"""Receives a request's body: unzipped, counted, and on disk where it is large."""

import contextlib
import mmap
import tempfile
import zlib
from collections.abc import AsyncIterator
from typing import IO

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from app.intake.misplaced import check_json, check_query
from app.intake.shape import Shape
from app.refusal import Refusal
from app.service import Service
from app.settings import Settings
from robustmip.errors import quote

_IN_MEMORY_BYTES = 2**20
_START_BYTES = 100
"""Enough to tell a form from JSON."""
_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS


@contextlib.asynccontextmanager
async def received(
    request: Request, service: Service, kind: type[BaseModel] | None
) -> AsyncIterator[bytes | mmap.mmap]:
    """``kind`` is what the JSON should hold, and None on a route that takes a form."""
    check_query(request, kind)
    settings = service.settings
    encoding = request.headers.get("content-encoding", "").strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        detail = f"The Content-Encoding {quote(encoding)} is not read: send gzip, or none."
        raise Refusal(415, "unsupported_encoding", detail)
    if int(request.headers.get("content-length", 0)) > settings.max_body_size:
        raise _too_large(settings)
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as file:
        spool = _Spool(file, settings, zipped=encoding.endswith("gzip"))
        try:
            async with service.shutdown.limit():
                await _fill(spool, request)
        except TimeoutError:
            raise Refusal.shutting_down() from None
        if kind:
            check_json(request, file.read(_START_BYTES))
            file.seek(0)
        if spool.size <= _IN_MEMORY_BYTES:
            yield file.read()
        else:
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
                yield mapped


async def _fill(spool: "_Spool", request: Request) -> None:
    async for chunk in request.stream():
        if spool.is_quick(chunk):
            spool.write(chunk)
        else:
            await run_in_threadpool(spool.write, chunk)
    spool.finish()


def _too_large(settings: Settings) -> Refusal:
    detail = f"The body, once unzipped, is over the limit of {settings.describe('max_body_size')}."
    return Refusal(413, "body_too_large", detail)


class _Spool:
    """A body that begins as gzip does is unzipped, whatever the headers say: no JSON begins so."""

    def __init__(self, file: IO[bytes], settings: Settings, *, zipped: bool) -> None:
        self._file = file
        self._settings = settings
        self._zipped = zipped
        self._unzip = zlib.decompressobj(_GZIP_WINDOW)
        self._shape = Shape(settings)
        self._received = 0
        self.size = 0

    def is_quick(self, chunk: bytes) -> bool:
        return not self._zipped and not chunk.startswith(_GZIP_MAGIC) and self.size < _IN_MEMORY_BYTES

    def write(self, chunk: bytes) -> None:
        self._zipped |= self._received == 0 and chunk.startswith(_GZIP_MAGIC)
        self._received += len(chunk)
        if self._received > self._settings.max_body_size:
            raise _too_large(self._settings)
        if not self._zipped:
            self._store(chunk)
            return
        while chunk:
            if self._unzip.eof:
                self._unzip = zlib.decompressobj(_GZIP_WINDOW)
            try:
                self._store(self._unzip.decompress(chunk, _IN_MEMORY_BYTES))
            except zlib.error:
                raise Refusal(400, "invalid_gzip", "The body is not valid gzip.") from None
            chunk = self._unzip.unused_data if self._unzip.eof else self._unzip.unconsumed_tail

    def finish(self) -> None:
        if self._zipped and not self._unzip.eof:
            raise Refusal(400, "invalid_gzip", "The gzipped body is cut short.")
        self._file.seek(0)

    def _store(self, data: bytes) -> None:
        self.size += len(data)
        if self.size > self._settings.max_body_size:
            raise _too_large(self._settings)
        self._shape.feed(data)
        try:
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            # Closing would try the write again, and fail in place of the refusal.
            with contextlib.suppress(OSError):
                self._file.close()
            raise Refusal.no_room(error) from None
