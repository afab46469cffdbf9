"""A decision rule as people write it: ``120 + 0.4 × demand_1``."""

from robustmip.schema import RuleReport


def rule_text(rule: RuleReport, digits: int) -> str:
    """A parameter's name stands for its δ."""
    terms = [(rule.constant, f"{abs(rule.constant):.{digits}g}")] if rule.constant else []
    for name, slope in rule.slopes.items():
        size = f"{abs(slope):.{digits}g}"
        terms.append((slope, name if size == "1" else f"{size} × {name}"))
    if not terms:
        return "0"
    (first, text), *rest = terms
    return "-" * (first < 0) + text + "".join(f" {'-' if sign < 0 else '+'} {term}" for sign, term in rest)
