"""From a multipart form with a model file to the plain data of a request."""

import re
from typing import Any

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from app.intake.shape import Shape
from app.refusal import Refusal
from app.settings import Settings
from robustmip.errors import InvalidRequest, pointer, quote, suggest
from robustmip.inputs.files import ReadLimits, read_data
from robustmip.schema.parsing import decode_json

LISTS = {
    "constraints": '[{"match": "*", "relative": 0.1}]',
    "parameters": '[{"name": "fuel", "up": 0.3, "costs": {"truck": 120}}]',
    "sides": '[{"match": "demand_*", "relative": 0.2}]',
    "budgets": '[{"parameters": ["demand_coast_*"], "gamma": 1}]',
    "recourse": '[{"match": "ship_*"}]',
}
"""The parts that hold a JSON list, each with an example."""
PARTS = (
    "model",
    "uncertainty",
    "gamma",
    "budget",
    "risk",
    "relative",
    *LISTS,
    "sense",
    "offset",
    "negate",
    "name",
    "options",
)
_NUMBER = r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*"


def read_form(body: bytes, content_type: str, settings: Settings) -> dict[str, Any]:
    parts = _split(body, content_type)
    if "model" not in parts:
        raise Refusal.at(422, "missing_part", "/model", "Send the model's file as the part named model.")
    # A browser sends an empty part for each field that was left blank.
    text = {name: _text(name, parts[name]) for name in PARTS[2:] if parts.get(name, b"").strip()}
    return read_data(
        parts["model"],
        parts.get("uncertainty") or None,
        gamma=_number_or_range("gamma", text.get("gamma")),
        budget=_number_or_range("budget", text.get("budget")),
        risk=_number("risk", text.get("risk"), "a probability such as 0.01"),
        **{part: _json(part, text.get(part), list, f"a JSON list, such as {LISTS[part]}") for part in LISTS},
        relative=_number("relative", text.get("relative")),
        sense=_sense(text.get("sense")),
        offset=_number("offset", text.get("offset")),
        negate=_flag("negate", text.get("negate", "false")),
        name=text.get("name"),
        options=_json("options", text.get("options"), dict, 'a JSON object, such as {"time_limit": 30}'),
        limits=ReadLimits(
            seconds=settings.max_request_seconds,
            memory_bytes=settings.max_job_memory,
            max_bytes=settings.max_body_size,
            screen_json=lambda text: Shape(settings).feed(text.encode(errors="replace")),
        ),
    )


def _split(body: bytes, content_type: str) -> dict[str, bytes]:
    media_type, parameters = parse_options_header(content_type)
    if media_type.lower() != b"multipart/form-data" or not parameters.get(b"boundary"):
        detail = (
            "Send multipart/form-data, as `curl -F model=@model.mps -F uncertainty=@deviations.csv` does. "
            "A request in JSON goes to /solve or /frontier."
        )
        raise Refusal(400, "invalid_multipart", detail)
    parts: dict[str, bytes] = {}
    header, headers, chunks = [b"", b""], {}, list[bytes]()
    ended = []

    def add_to_header(half: int, data: bytes) -> None:
        header[half] += data

    def end_header() -> None:
        headers[header[0].lower()] = header[1]
        header[:] = b"", b""

    def end_part() -> None:
        disposition = parse_options_header(headers.pop(b"content-disposition", b""))[1]
        name = disposition.get(b"name", b"").decode(errors="replace")
        if name not in PARTS:
            detail = (
                f"Unknown part {quote(name)}{suggest(name, PARTS) or '.'} The parts are {', '.join(PARTS)}."
            )
            raise Refusal.at(422, "unknown_field", pointer(name), detail)
        if name in parts:
            raise Refusal.at(422, "duplicate_key", pointer(name), f"Give the part {name} once.")
        parts[name] = b"".join(chunks)
        chunks.clear()

    try:
        parser = MultipartParser(
            parameters[b"boundary"],
            {
                "on_header_field": lambda data, start, end: add_to_header(0, data[start:end]),
                "on_header_value": lambda data, start, end: add_to_header(1, data[start:end]),
                "on_header_end": end_header,
                "on_part_data": lambda data, start, end: chunks.append(data[start:end]),
                "on_part_end": end_part,
                "on_end": lambda: ended.append(True),
            },
        )
        parser.write(body)
    except FormParserError as error:
        raise Refusal(400, "invalid_multipart", f"The multipart body is malformed: {error}.") from None
    if body and not ended:
        raise Refusal(
            400, "invalid_multipart", "The multipart body is cut short: its last boundary is missing."
        )
    return parts


def _bad_part(part: str, detail: str) -> Refusal:
    return Refusal.at(422, "invalid_request", pointer(part), f"{part}: {detail}")


def _text(part: str, data: bytes) -> str:
    try:
        return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        raise _bad_part(part, "send it as UTF-8") from None


def _number(part: str, text: str | None, example: str = "a number such as 0.2") -> float | None:
    if text is None:
        return None
    if not (found := re.fullmatch(_NUMBER, text[:101])) or len(text) > 100:
        raise _bad_part(part, f"{quote(text)} is not {example}")
    return float(found[1])


def _number_or_range(part: str, text: str | None) -> float | tuple[float, float] | None:
    if text and len(text) <= 100 and (ends := re.fullmatch(rf"\s*\[{_NUMBER},{_NUMBER}\]\s*", text)):
        return float(ends[1]), float(ends[2])
    return _number(part, text, "a number such as 2.5 or, for a frontier, a range such as [0, 10]")


def _flag(part: str, text: str) -> bool:
    if (word := text.strip().lower()) not in ("true", "1", "yes", "on", "false", "0", "no", "off"):
        raise _bad_part(part, f"{quote(text)} is neither true nor false")
    return word in ("true", "1", "yes", "on")


def _sense(text: str | None) -> Any:
    if text is None:
        return None
    senses = {"min": "minimize", "minimize": "minimize", "max": "maximize", "maximize": "maximize"}
    if (sense := senses.get(text.strip().lower())) is None:
        raise _bad_part("sense", f"{quote(text)} is neither minimize nor maximize")
    return sense


def _json(part: str, text: str | None, kind: type, example: str) -> Any:
    if text is None:
        return None
    try:
        found = decode_json(text)
    except InvalidRequest as error:
        raise _bad_part(part, error.detail) from None
    if not isinstance(found, kind):
        raise _bad_part(part, f"give {example}")
    return found
