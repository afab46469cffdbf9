"""The ``robustmip`` command. Each command imports what it needs when it runs, so ``--help`` is quick."""

import typer

from app.cli.service_commands import register as register_service_commands
from app.cli.user_commands import register as register_user_commands


def main() -> None:
    commands()()


def commands() -> typer.Typer:
    cli = typer.Typer(
        help="Proven robust optima of mixed 0-1 programs with uncertain costs.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    register_user_commands(cli)
    register_service_commands(cli)
    return cli
