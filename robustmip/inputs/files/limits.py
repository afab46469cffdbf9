"""What reading one file may cost."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadLimits:
    seconds: float = 120
    """For the process that reads an MPS or LP file."""
    memory_bytes: int = 8 * 2**30
    """The address space of that process."""
    max_bytes: int = 256 * 2**20
    """The size of a file, counted after gzip is undone."""
