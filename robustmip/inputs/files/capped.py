"""Runs a native reader in a child process with caps on time and memory, so that no file can crash us."""

import errno
import gc
import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from robustmip.errors import Fault, InvalidRequest, pointer, quote
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.part import Part

_OUT_OF_MEMORY, _REFUSED, _NO_ROOM = 3, 4, 5
"""The child's exit codes."""


def run_capped(module: str, folder: Path, limits: ReadLimits, part: Part) -> None:
    """Runs ``module``, which calls ``as_child``. Its input and its output are files in ``folder``."""
    caps = [str(limits.memory_bytes), str(math.ceil(limits.seconds) + 1)]
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", module, str(folder), *caps],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=limits.seconds,
            # Each BLAS thread would reserve address space. The child must find this very package.
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(_import_path())},
        )
    except subprocess.TimeoutExpired:
        raise part.error("read_timeout", f"was not read within the limit of {limits.seconds:g} s") from None
    if child.returncode == _REFUSED:
        code, detail = json.loads(child.stdout.splitlines()[-1])
        raise InvalidRequest(code, detail, [Fault(pointer(part.name), detail)])
    if child.returncode == _NO_ROOM:
        number = int(child.stdout.splitlines()[-1])
        raise OSError(number, os.strerror(number))
    if child.returncode == _OUT_OF_MEMORY or re.search(rb"bad_alloc|MemoryError|allocat", child.stderr):
        detail = f"needs more than the limit of {limits.memory_bytes / 2**20:,.0f} MB of memory to be read"
        raise part.error("file_too_large", detail)
    if child.returncode:
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        cause = quote(last_words) if last_words else f"exit code {child.returncode}"
        raise part.error("invalid_file", f"could not be read: the reader stopped with {cause}")


def as_child(work: Callable[[Path], None]) -> None:
    folder, memory_bytes, seconds = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    # Not every system has these caps. The one on time ends a child whose parent is gone.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    gc.disable()
    # On Windows, a native reader may not open a path with letters beyond ASCII, such as a user's name.
    os.chdir(folder)
    try:
        work(Path())
    except InvalidRequest as error:
        print(json.dumps([error.code, error.detail]))
        sys.exit(_REFUSED)
    except MemoryError:
        sys.exit(_OUT_OF_MEMORY)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        print(error.errno)
        sys.exit(_NO_ROOM)


def _import_path() -> list[str]:
    home = str(Path(__file__).parents[3])
    given = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    return given if Path(home).name.endswith("-packages") else [home, *given]
