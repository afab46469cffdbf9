"""Users' files: models, uncertainty sets and plans."""

from robustmip.files.limits import ReadLimits
from robustmip.files.reading import read_data

__all__ = ["ReadLimits", "read_data"]
