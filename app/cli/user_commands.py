"""The commands that solve, evaluate and export a user's files."""

import typer


def register(cli: typer.Typer) -> None:
    """Adds the commands to ``cli``."""
