"""``auto`` beside the textbook model on a folder of real models: to a proof, and stopped after a second."""

import statistics
from dataclasses import dataclass
from pathlib import Path

from benchmarks import library, report
from benchmarks.peers import GAP, PEERS, Timing, agree, ours, textbook
from tests.support.generators import Data

_SOLVERS = ("auto", *PEERS)
_EARLY_SECONDS = 1.0


@dataclass(frozen=True)
class Row:
    name: str
    full: dict[str, Timing]
    nominal: Timing
    early_wins: dict[str, bool]
    agrees: bool


def _measure(case: tuple[Data, float | None, float]) -> Row:
    request, known, limit = case

    def each(seconds: float) -> dict[str, Timing]:
        return {"auto": ours(request, seconds)} | {peer: textbook(request, peer, seconds) for peer in PEERS}

    full, early = each(limit), each(_EARLY_SECONDS)
    sign = 1 if request["problem"]["objective"]["sense"] == "minimize" else -1
    own = early["auto"].objective
    wins = {
        peer: theirs is None or (own is not None and sign * (own - theirs) <= GAP * abs(theirs))
        for peer, theirs in ((peer, early[peer].objective) for peer in PEERS)
    }
    nominal = textbook(request, "HiGHS", limit, nominal=True)
    return Row(request["name"], full, nominal, wins, agree(list(full.values()), known))


def _summarize(rows: list[Row]) -> None:
    means = {name: report.geometric_mean((row.full[name].seconds for row in rows), 1) for name in _SOLVERS}
    report.print_table(
        ["", *_SOLVERS],
        [
            [f"Proven, of {len(rows)}", *(sum(row.full[name].proven for row in rows) for name in _SOLVERS)],
            ["Geometric mean shifted by 1 s", *means.values()],
            ["That, over `auto`'s", *(mean / means["auto"] for mean in means.values())],
            [
                "Stopped at 1 s, `auto`'s plan is as good",
                "",
                *(sum(r.early_wins[p] for r in rows) for p in PEERS),
            ],
        ],
    )
    slow = [row.name for row in rows if row.full["auto"].seconds > 2 * row.full["HiGHS"].seconds + 1]
    price = statistics.median(row.full["auto"].seconds / row.nominal.seconds for row in rows)
    print("Slower than 2 × HiGHS + 1 s:", ", ".join(slow) or "none")
    print(f"Median of auto over one nominal solve on HiGHS: {price:.2f}")
    print("Proven optima that disagree:", ", ".join(row.name for row in rows if not row.agrees) or "none")


def _plot(rows: list[Row], path: Path) -> None:
    """A performance profile: the share of models that each proves within a factor of the fastest."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.6), layout="tight")
    axes = figure.subplots()
    fastest = [min(timing.seconds for timing in row.full.values()) for row in rows]
    for name in _SOLVERS:
        pairs = zip((row.full[name] for row in rows), fastest, strict=True)
        factors = sorted(timing.seconds / best for timing, best in pairs if timing.proven)
        shares = [100 * count / len(rows) for count in range(len(factors) + 1)]
        label = "robustmip auto" if name == "auto" else f"Textbook model on {name}"
        axes.step([1, *factors, 1e4], [*shares, shares[-1]], where="post", label=label)
    axes.set(xscale="log", xlim=(1, 100), ylim=(0, 102))
    axes.set(xlabel="Time to a proof, as a multiple of the fastest", ylabel="Models, %")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = report.arguments(__doc__)
    parser.add_argument("folder", type=Path, help="model files, uncertainty files and optima.tsv")
    parser.add_argument(
        "--seed", type=int, help="draw new uncertainty for every model, in place of the listed"
    )
    parser.add_argument("--only", default="", help="a regular expression on names")
    parser.add_argument("--plot", type=Path, help="where to save the performance profile")
    given = parser.parse_args()
    if given.seed is None:
        cases = library.listed(given.folder, given.only)
    else:
        cases = library.drawn(given.folder, given.seed, given.only)
    rows = report.run_all(_measure, [(*case, given.limit) for case in cases], given.jobs)
    report.print_table(
        ["Model", *(f"{name}, s" for name in _SOLVERS), "Nominal on HiGHS, s"],
        ([row.name, *row.full.values(), row.nominal] for row in rows),
    )
    _summarize(rows)
    if given.plot:
        _plot(rows, given.plot)


if __name__ == "__main__":
    main()
