"""The roles of a request's files, and errors and warnings that point at a line of one."""

from dataclasses import dataclass

from robustmip.errors import Fault, InvalidRequest, pointer
from robustmip.inputs.doubts import doubt


@dataclass(frozen=True)
class Part:
    """The role of a file in a request, by which its errors name it."""

    name: str

    def error(self, code: str, detail: str, line: int | None = None) -> InvalidRequest:
        """With a line, ``detail`` is a clause; without, it goes on from "The … file"."""
        message = self._sentence(detail, line)
        return InvalidRequest(code, message, [Fault(pointer(self.name), message)])

    def doubt(self, kind: str, detail: str, line: int | None = None) -> None:
        """A warning, worded as an error is."""
        doubt(f"{self.name} {kind}", self._sentence(detail, line))

    def _sentence(self, detail: str, line: int | None) -> str:
        where = f"The {self.name} file" if line is None else f"Line {line} of the {self.name} file:"
        return f"{where} {detail}" + ("" if detail.endswith("?") else ".")


MODEL, UNCERTAINTY, PLAN = Part("model"), Part("uncertainty"), Part("plan")
