"""Users' files: models, uncertainty sets and plans."""

from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.reading import read_data

__all__ = ["ReadLimits", "read_data"]
