"""The roles of a request's files, and errors that point at a line of one."""

from dataclasses import dataclass

from robustmip.errors import Fault, InvalidRequest, pointer


@dataclass(frozen=True)
class Part:
    """The role of a file in a request, by which its errors name it."""

    name: str

    def error(self, code: str, detail: str, line: int | None = None) -> InvalidRequest:
        """With a line, ``detail`` is a clause; without, it goes on from "The … file"."""
        where = f"The {self.name} file" if line is None else f"Line {line} of the {self.name} file:"
        message = f"{where} {detail}" + ("" if detail.endswith("?") else ".")
        return InvalidRequest(code, message, [Fault(pointer(self.name), message)])


MODEL, UNCERTAINTY, PLAN = Part("model"), Part("uncertainty"), Part("plan")
