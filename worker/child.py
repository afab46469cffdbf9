"""A child process that does heavy work, one task after another, and can be killed at any moment."""

import contextlib
import gc
import os
import queue
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from typing import NoReturn, Self

import psutil

from worker.channel import Channel, Message

Handler = Callable[[Channel, Message, threading.Event], None]
"""Does one task in the child and answers on the channel. The event is set when it is asked to stop."""

_STOP = {"type": "stop"}
_SEND_SECONDS = 30
_BLOATED_BYTES = 400 * 2**20


class Child:
    """The parent's view. The child leads a process group, so a kill also ends what it has started."""

    def __init__(self, pid: int, end: socket.socket) -> None:
        end.settimeout(_SEND_SECONDS)
        self.pid = pid
        self.channel = Channel(end)
        self._process = psutil.Process(pid)
        self._ending: str | None = None

    @classmethod
    def fork(cls, handler: Handler) -> Self:
        """A child that starts with all that this process has loaded. This process must have one thread."""
        ours, theirs = socket.socketpair()
        if (pid := os.fork()) == 0:
            os.setpgid(0, 0)
            ours.close()
            serve_parent(theirs, handler)
        theirs.close()
        return cls(pid, ours)

    @classmethod
    def spawn(cls, module: str) -> Self:
        """A new interpreter that runs ``module``, with its end of the channel as standard input."""
        ours, theirs = socket.socketpair()
        # -P keeps the current folder, which may hold an app.py of the user's, off the module path.
        command = [sys.executable, "-P", "-m", module]
        with theirs:
            actions = [(os.POSIX_SPAWN_DUP2, theirs.fileno(), 0)]
            pid = os.posix_spawn(sys.executable, command, os.environ, file_actions=actions, setpgroup=0)
        return cls(pid, ours)

    def memory(self) -> int:
        """Resident bytes; 0 once it has died."""
        try:
            return 0 if self._ending else self._process.memory_info().rss
        except psutil.Error:
            return 0

    @property
    def reusable(self) -> bool:
        """Whether it is alive and small. A large task leaves memory behind that only an exit gives back."""
        return 0 < self.memory() < _BLOATED_BYTES

    def ask_to_stop(self) -> None:
        with contextlib.suppress(OSError):
            self.channel.send(_STOP)

    def kill(self) -> str:
        """Ends it, if it has not ended, and says how it died."""
        if self._ending is None:
            for send in (os.kill, os.killpg):
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    send(self.pid, signal.SIGKILL)
            code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
            self._ending = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit code {code}"
            self.channel.close()
        return self._ending


@contextlib.contextmanager
def collection_paused() -> Iterator[None]:
    """For parsing: a large model is millions of small objects, and none of them is garbage."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def serve_parent(end: socket.socket, handler: Handler) -> NoReturn:
    """The child's life: it handles each message in turn, and dies when its parent does."""
    # A supervisor may signal every process of the service; the parent decides when this one stops.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    channel = Channel(end)
    tasks: queue.SimpleQueue[tuple[Message, threading.Event]] = queue.SimpleQueue()

    def listen() -> None:
        stop = threading.Event()
        try:
            while True:
                if (message := channel.receive(3600)) and message.header == _STOP:
                    stop.set()
                elif message:
                    stop = threading.Event()
                    tasks.put((message, stop))
                del message
        finally:
            os.killpg(0, signal.SIGKILL)

    try:
        threading.Thread(target=listen, daemon=True).start()
        while True:
            handler(channel, *tasks.get())
    except ConnectionError:
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)
