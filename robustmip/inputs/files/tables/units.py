"""Words that change what a table's numbers mean. We take numbers as they stand, in the model's units."""

import re

_CODES = "EUR|USD|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|SGD|HKD|TRY|RUB"
_MONEY = rf"(?:[$€£¥₹]|(?:{_CODES})\b)"
_SHARE = r"[%‰]|\b(?:rel|relative|shares?|fractions?|ratio|factor|pct|per ?cent(?:age)?s?|per ?mille|bps)\b"
_SCALE = (
    r"\b(?:(?:hundred|thousand|million|billion|lakh|crore)s?|tsd|mio|mrd|TEUR)\b"
    rf"|(?<![\w.,])(?:k|m|mn|bn) ?{_MONEY}|{_MONEY} ?(?:k|mm?|mn|bn|000s?)\b"
    r"|(?<![\w.,])(?:['’]000s?|000s|[x×*] ?1[,.]?000)\b"
)
_CHANGING = re.compile(f"{_SHARE}|{_SCALE}", re.IGNORECASE)
_STATED = re.compile(
    rf"(?:^|[(\[]|\b(?:in|as|are|units?:) )\W*?(?:{_CHANGING.pattern})"
    rf"(?: (?:of )?{_MONEY})?(?=\W*$|[)\]]| of )",
    re.IGNORECASE,
)
_PLAIN = re.compile(
    rf"(?:/|\bper )\s*[^\W\d]+|{_MONEY}|\b(?:in|abs|absolute|amount|cost|price|profit|max|optional"
    r"|us|euro|dollar|pound|yen|unit|piece|pc|item|people|person|point"
    r"|s|sec|second|min|minute|h|hr|hour|d|day|week|month|year"
    r"|g|kg|t|ton|tonne|lb|l|litre|liter|km|mile|metre|meter|m[23²³]|[kmg]?wh?)s?\b|[\s_()\[\].,:#*±+/'\"-]",
    re.IGNORECASE,
)

AS_AMOUNTS = "give amounts in the model's own units"


def changes_numbers(unit: str) -> bool:
    """Whether a unit speaks of shares, as ``relative`` does, or of multiples, as ``k€`` does."""
    return _CHANGING.search(unit.replace("_", " ")) is not None


def states_change(text: str) -> bool:
    """Whether free text gives such a unit: ``Costs in thousands`` does, and ``Up 5% on May`` does not."""
    return _STATED.search(text.strip()[:200]) is not None


def is_plain(unit: str) -> bool:
    """Whether a unit is known to leave the numbers as they stand, as ``EUR per ton`` does."""
    return not changes_numbers(unit) and not _PLAIN.sub("", unit.replace("_", " "))
