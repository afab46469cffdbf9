"""What reading one file may cost."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadLimits:
    seconds: float = 120
    """For the process that reads an MPS file, an LP file or a workbook."""
    memory_bytes: int = 8 * 2**30
    """The address space of that process."""
    max_bytes: int = 256 * 2**20
    """The size of a file, counted unpacked."""
    screen_json: Callable[[str], None] = lambda text: None
    """Sees the text of a JSON file before it is decoded, and may refuse it."""
