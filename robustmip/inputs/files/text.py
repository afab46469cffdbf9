"""From a file's bytes to its text."""

import codecs
import re
from collections.abc import Container

from robustmip.inputs.files.packing import is_workbook, unpack
from robustmip.inputs.files.part import Part

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874)),
    *(f"cp{page}" for page in (932, 936, 949, 950, 850, 437, 852, 866)),
    "mac-roman",
    "latin-1",
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive inside others; unpack it",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password; save it as .xlsx or CSV",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it, or use gzip",
}
_SEPARATORS = re.compile(r'[,;:|\t\r\n"]')


def read_text(content: bytes, part: Part, max_bytes: int, names: Container[str] = ()) -> str:
    """The text of a plain or packed file. ``names`` that it should hold settle its code page."""
    return text_of(unpack(content, part, max_bytes), part, names)


def text_of(content: bytes, part: Part, names: Container[str] = ()) -> str:
    if is_workbook(content, part):
        raise part.error("unknown_format", "is a workbook, which can hold deviations or a plan but no model")
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise part.error("unknown_format", f"is {kind}")
    text = _decode(content, part, names).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise part.error("unknown_format", "holds binary data, not text")
    if not text or text.isspace():
        raise part.error("empty_file", "is empty")
    return text


def unify_newlines(text: str) -> str:
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*(["\'}/]|$)|\[\s*[\[{\]])', text) is not None


def _decode(content: bytes, part: Part, names: Container[str]) -> str:
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = content[: error.start].decode(encoding, "replace").count("\n") + 1
            detail = f"this is not valid {encoding.upper()}, so the file is damaged or cut short"
            raise part.error("invalid_file", detail, line) from None
        first_fault = error.start
    # With no names to go by, only Western text can be told: its accented letters stand among plain ones.
    if not names and (is_json(content[:100].decode("latin-1")) or not _is_western(content)):
        detail = "this is not UTF-8, and its code page cannot be told; save the file as UTF-8"
        raise part.error("unknown_encoding", detail, content.count(b"\n", 0, first_fault) + 1)
    return content.decode(_code_page(content, names))


def _is_western(content: bytes) -> bool:
    without_comments = re.sub(rb"(?m)^\*.*|(?<![^\s])\\.*", b"", content)
    return not re.search(rb"[\x80-\xff]{3}|[\x80-\xff]\\|[\x81\x8d\x8f\x90\x9d]", without_comments)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) * 4 > min(len(content), 400) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes, names: Container[str]) -> str:
    """The code page in which most cells spell one of ``names``; among equals, the commonest."""
    unusual = b"\n".join([line for line in content.splitlines() if not line.isascii()][:1000])

    def spelt(page: str) -> int:
        return sum(cell.strip() in names for cell in _SEPARATORS.split(unusual.decode(page, "replace")))

    for page in sorted(_CODE_PAGES, key=spelt, reverse=True) if names else ("cp1252",):
        try:
            content.decode(page)
        except UnicodeDecodeError:
            continue
        return page
    return "latin-1"
