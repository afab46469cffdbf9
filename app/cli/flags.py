"""The arguments and options that several commands share."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, BadParameter, Option

from robustmip.catalogue import BACKENDS, FORMULATIONS

Model = Annotated[
    Path, Argument(metavar="MODEL", help="MPS, CPLEX LP or JSON, plain or packed; - is standard input.")
]
Uncertainty = Annotated[
    Path | None, Argument(metavar="UNCERTAINTY", help="Deviations as CSV, TSV, .xlsx, Gamma text or JSON.")
]
Gamma = Annotated[
    str | None, Option(metavar="NUMBER", help="How many coefficients may take their full deviation at once.")
]
Budget = Annotated[
    str | None, Option(metavar="NUMBER", help="The limit on the weighted sum of the deviations.")
]
Risk = Annotated[
    float | None,
    Option(
        metavar="CHANCE", help="In place of gamma: the least gamma that fails with at most this probability."
    ),
]
UncertainRows = Annotated[
    list[str] | None,
    Option(
        metavar="PATTERN=SHARE",
        help="In each inequality whose name fits, as in 'hours_*=0.1', every coefficient "
        "may be off by this share. May be repeated.",
    ),
]
Relative = Annotated[
    float | None,
    Option(
        metavar="SHARE",
        help="Each variable that is not listed and cannot be negative may worsen by this share of its "
        "coefficient's size.",
    ),
]
Sense = Annotated[
    str | None,
    Option(metavar="minimize|maximize", help="Overrides the model's sense, for a file that lost it."),
]
Offset = Annotated[
    float | None,
    Option(metavar="NUMBER", help="Overrides the objective's constant, which PuLP's files leave out."),
]
Negate = Annotated[
    bool, Option("--negate", help="Undoes a maximization that was written as a negated minimization.")
]
Name = Annotated[str | None, Option(metavar="TEXT", help="A name for the job.  [default: the model's]")]

Formulation = Annotated[
    str | None, Option(metavar="NAME", help=f"auto, {', '.join(FORMULATIONS)}.  [default: auto]")
]
Backend = Annotated[str | None, Option(metavar="NAME", help=f"auto, {', '.join(BACKENDS)}.  [default: auto]")]
Separation = Annotated[
    str | None, Option(metavar="sparse|shortest", help="The cuts that RP2 and RPM2 add.  [default: sparse]")
]
NodeCuts = Annotated[
    bool | None,
    Option(
        "--node-cuts/--no-node-cuts", help="Whether RP2 and RPM2 also separate in SCIP's tree.  [default: no]"
    ),
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="For the whole solve.  [default: 60]")]
RelativeGap = Annotated[
    float | None, Option(metavar="GAP", help="The gap at which a plan counts as optimal.  [default: 1e-6]")
]
Threads = Annotated[int | None, Option(metavar="COUNT", help="Cores to use.  [default: 1]")]
LpBounds = Annotated[
    str | None,
    Option(metavar="NAMES", help="The LP bounds to report: a list such as RP,RP3, or all, or none."),
]
Steps = Annotated[
    int | None,
    Option(
        metavar="COUNT",
        help="The points of a frontier whose rows move with gamma.  [default: each whole gamma]",
    ),
]
Hint = Annotated[Path | None, Option(metavar="FILE", help="A plan to start from: JSON, CSV or .sol.")]

Url = Annotated[
    str | None,
    Option("--url", metavar="URL", envvar="ROBUSTMIP_URL", help="Use the service there, not this process."),
]
Key = Annotated[str | None, Option("--key", metavar="KEY", envvar="ROBUSTMIP_API_KEY", help="Its API key.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of the summary.")]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Also write the result to a .json, .csv or .sol file."),
]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Print the log of a solve in this process.")]
JobStatus = Literal["queued", "running", "finished", "failed", "cancelled"]


def limits(
    gamma: str | None, budget: str | None, risk: float | None, rows: list[str] | None, *, ranged: bool = False
) -> dict[str, object]:
    """The flags that limit the uncertainty. For a frontier, gamma or budget may be ``FROM:TO``."""
    if ranged and risk is not None:
        raise BadParameter("a frontier takes a range of --gamma or --budget", param_hint="--risk")
    return {
        "gamma": _limit("--gamma", gamma, ranged),
        "budget": _limit("--budget", budget, ranged),
        "risk": risk,
        "constraints": [_row_entry(text) for text in rows or ()],
    }


def _row_entry(text: str) -> dict[str, object]:
    pattern, _, share = text.rpartition("=")
    with suppress(ValueError):
        if pattern:
            return {
                "match": pattern,
                "relative": float(share.removesuffix("%")) / (100 if "%" in share else 1),
            }
    raise BadParameter(f"{text!r} is not PATTERN=SHARE, such as 'hours_*=0.1'", param_hint="--uncertain-rows")


def _limit(flag: str, text: str | None, ranged: bool) -> float | tuple[float, float] | None:
    if text is None:
        return None
    first, colon, last = text.partition(":")
    try:
        return (float(first), float(last)) if colon and ranged else float(text)
    except ValueError:
        wanted = "a range such as 0:5" if ranged else "a number such as 2.5"
        advice = "; the command frontier takes a range" if colon and not ranged else ""
        raise BadParameter(f"{text!r} is not {wanted}{advice}", param_hint=flag) from None
