"""Numbers, facts and tables on the terminal. Users' names are printed as text, never as markup."""

import re
from collections.abc import Mapping, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.cli.exits import printable

MOST_ROWS = 30
_MOST_LISTED = 6
_LONGEST_FORMULA = 120


def number(value: float | None, digits: int = 10) -> str:
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value + 0.0:.{digits}g}"


def percent(share: float | None) -> str:
    return "-" if share is None else "0%" if share < 1e-9 else f"{100 * share:.3g}%"


def listed(items: Sequence[str]) -> str:
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more


def remark(text: str, style: str = "") -> None:
    console().print(Text(f"\n{printable(text)}", style))


def facts(values: Mapping[str, str]) -> None:
    width = max(map(len, values), default=0)
    for label, value in values.items():
        console().print(Text.assemble((f"  {label:{width}}  ", "dim"), printable(value)), soft_wrap=True)


def table(
    header: Sequence[str], rows: Sequence[Sequence[str]], rest_in: str = "", *, spaced: bool = True
) -> None:
    """A heading that starts with ``>`` is set to the right. With ``rest_in``, a long table is cut."""
    if not rows:
        return
    shown = rows[:MOST_ROWS] if rest_in else rows
    filled = [place for place in range(len(header)) if any(row[place] for row in shown)]
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for heading in (header[place] for place in filled):
        right = heading.startswith(">")
        whole = right or heading in ("Job", "Status")
        grid.add_column(
            heading.lstrip(">"), justify="right" if right else "left", no_wrap=whole, overflow="fold"
        )
    for row in shown:
        grid.add_row(*(Text(printable(row[place])) for place in filled))
    screen = console()
    if spaced:
        screen.print()
    screen.print(grid)
    the_rest(len(rows) - len(shown), rest_in)


def the_rest(count: int, rest_in: str) -> None:
    if count > 0:
        console().print(Text(f"and {count:,} more; {rest_in} gives them all", "dim"))


def formula(text: str) -> None:
    """A long one breaks before a sign, and goes on indented."""
    screen = console()
    first, *terms = re.split(r" (?=[+-] )", printable(text))
    lines = [first]
    for term in terms:
        if len(lines[-1]) + len(term) < min(screen.width, _LONGEST_FORMULA):
            lines[-1] += f" {term}"
        else:
            lines.append(f"    {term}")
    screen.print(Text("\n".join(lines)), soft_wrap=True)


def console() -> Console:
    screen = Console(markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = 10_000
    return screen
