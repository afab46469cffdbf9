"""Mends the end of the embedded Redis's append-only file."""

import os
import shlex
import shutil
import time
from pathlib import Path

from worker.logs import fields, log

_BLOCK = 2**16


def trim_zeros(data_dir: Path) -> None:
    """After a power cut a file can have its new length, but zeros for the writes that were never synced.

    No job was accepted on such a write, and a sound file ends with a line break. Redis itself drops a
    command that is left cut short.
    """
    folder = data_dir / "appendonlydir"
    if not (manifest := folder / "appendonly.aof.manifest").exists():
        return
    listed = [
        shlex.split(line)
        for line in manifest.read_text(errors="replace").splitlines()
        if line.startswith("file ")
    ]
    if not listed or not (path := folder / listed[-1][1]).is_file():
        return
    size, end = path.stat().st_size, _end_of_data(path)
    if end < size:
        copy = data_dir / f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}"
        shutil.copy(path, copy)
        with copy.open("rb") as kept:
            os.fsync(kept.fileno())
        os.truncate(path, end)
        log.warning(
            "the append-only file ended in zeros, as after a power cut; they are trimmed, and a copy is kept",
            extra=fields(bytes=size - end, copy=str(copy)),
        )


def _end_of_data(path: Path) -> int:
    with path.open("rb") as file:
        end = file.seek(0, os.SEEK_END)
        while end:
            start = file.seek(max(0, end - _BLOCK))
            if data := file.read(end - start).rstrip(b"\0"):
                return start + len(data)
            end = start
    return 0
