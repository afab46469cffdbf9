"""A TCP relay on loopback, which stands for a bad link or for an address that moves to another server."""

import contextlib
import socket
import threading


class Relay:
    def __init__(self, port):
        self.target = port
        """New connections go there."""
        self.swallows = lambda data: False
        """Once this is true of what a client sends, nothing more of that connection gets through."""
        self.swallowed = 0
        self._listener, self._sockets = socket.create_server(("127.0.0.1", 0)), []
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        for each in (self._listener, *self._sockets):
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                server = socket.create_connection(("127.0.0.1", self.target))
                self._sockets += [client, server]
                for ends in ((client, server, True), (server, client, False)):
                    threading.Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, sink, from_client):
        deaf = False
        with contextlib.suppress(OSError):
            while data := source.recv(2**16):
                if from_client and not deaf and self.swallows(data):
                    deaf, self.swallowed = True, self.swallowed + 1
                if not deaf:
                    sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)
