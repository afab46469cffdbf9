"""Hosts on one machine: network namespaces on a bridge, which is in a namespace too. It needs root."""

import contextlib
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass


def _ip(line: str) -> None:
    subprocess.run(["ip", *line.split()], check=True)


@dataclass(frozen=True)
class Network:
    prefix: str
    hosts: tuple[str, ...]

    def address(self, host: str) -> str:
        return f"10.77.0.{self.hosts.index(host) + 1}"

    def on(self, host: str) -> list[str]:
        """The start of a command that runs there."""
        return ["ip", "netns", "exec", f"{self.prefix}-{host}"]

    def connect(self, host: str, connected: bool) -> None:
        """Off the bridge, a host's packets are lost without a word."""
        _ip(f"-n {self.prefix} link set {host} {'master hub' if connected else 'nomaster'}")


@contextlib.contextmanager
def network(hosts: tuple[str, ...]) -> Iterator[Network]:
    built = Network(f"robustmip{os.getpid()}", hosts)
    with contextlib.ExitStack() as stack:
        for name in (built.prefix, *(f"{built.prefix}-{host}" for host in hosts)):
            _ip(f"netns add {name}")
            stack.callback(_ip, f"netns delete {name}")
        _ip(f"-n {built.prefix} link add hub up type bridge")
        for host in hosts:
            own = f"{built.prefix}-{host}"
            _ip(f"-n {built.prefix} link add {host} up type veth peer name eth0 netns {own}")
            _ip(f"-n {own} address add {built.address(host)}/24 dev eth0")
            _ip(f"-n {own} link set eth0 up")
            _ip(f"-n {own} link set lo up")
            built.connect(host, True)
        yield built
