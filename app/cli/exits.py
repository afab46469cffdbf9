"""Exit codes, and errors as one message without a traceback."""

import contextlib
from collections.abc import Iterator

import typer

FAILED = 1
INVALID = 2
BY_STATUS = {"optimal": 0, "feasible": 3, "infeasible": 4, "unbounded": 5, "no_solution": 6}
INTERRUPTED = 130


def printable(text: str) -> str:
    """A user's text with no character that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


@contextlib.contextmanager
def reporting_errors() -> Iterator[None]:
    from robustmip.errors import InvalidRequest, RobustMipError

    try:
        yield
    except InvalidRequest as error:
        faults = [f"{fault.pointer}: {fault.detail}".removeprefix(": ") for fault in error.errors]
        raise _exit(INVALID, *(faults if len(faults) > 1 else [error.detail])) from None
    except RobustMipError as error:
        raise _exit(FAILED, str(error)) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.filename is None:
            raise _exit(FAILED, str(error)) from None
        raise _exit(INVALID, f"{error.filename}: {error.strerror}") from None
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None


def _exit(code: int, *messages: str) -> typer.Exit:
    for message in messages:
        typer.echo(f"Error: {printable(message)}", err=True)
    return typer.Exit(code)
