"""Undoes gzip, bzip2 and zip, within a limit on the unpacked size."""

import bz2
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.files.part import Part

_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_CLUTTER = re.compile(r"^__MACOSX/|(^|/)(\.DS_Store|Thumbs\.db|desktop\.ini)$|/$")


def unpack(content: bytes, part: Part, max_bytes: int) -> bytes:
    """A workbook, which is a zip archive too, stays as it is."""
    # A download that was gzipped on the way is packed twice.
    for _ in range(2):
        if len(content) > max_bytes:
            break
        if content.startswith(b"\x1f\x8b"):
            with _naming_damage("gzip", part):
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(max_bytes + 1)
        elif _BZIP2.match(content):
            with _naming_damage("bzip2", part):
                content = bz2.BZ2File(io.BytesIO(content)).read(max_bytes + 1)
        elif content.startswith(_ZIP):
            with _naming_damage("zip", part), zipfile.ZipFile(io.BytesIO(content)) as archive:
                if _holds_workbook(archive):
                    if sum(member.file_size for member in archive.infolist()) > max_bytes:
                        raise _too_large(part, max_bytes)
                    break
                content = archive.open(_only_member(archive, part)).read(max_bytes + 1)
    if len(content) > max_bytes:
        raise _too_large(part, max_bytes)
    return content


def is_workbook(content: bytes, part: Part) -> bool:
    if not content.startswith(_ZIP):
        return False
    with _naming_damage("zip", part), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _holds_workbook(archive)


def _holds_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def _only_member(archive: zipfile.ZipFile, part: Part) -> zipfile.ZipInfo:
    if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise part.error("unknown_format", "is an office document but no .xlsx; save it as .xlsx or CSV")
    members = [member for member in archive.infolist() if not _CLUTTER.search(member.filename)]
    if len(members) != 1:
        names = "".join(f", {quote(member.filename)}" for member in members[:3])
        detail = f"is a zip archive of {len(members):,} files{names and f' ({names[2:]})'}; it must hold one"
        raise part.error("unknown_format", detail)
    if members[0].flag_bits & 1:
        raise part.error("unknown_format", "is a zip archive with a password; unpack it")
    # Python unpacks the other methods with no limit on the size.
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise part.error("unknown_format", "is a zip archive packed by an unusual method; unpack it")
    return members[0]


@contextmanager
def _naming_damage(kind: str, part: Part) -> Iterator[None]:
    try:
        yield
    except InvalidRequest:
        raise
    except EOFError:
        raise part.error("truncated_file", f"is cut short: its {kind} stream has no end") from None
    except (OSError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile) as error:
        if "not a zip file" in str(error):
            detail = "starts as a zip archive or a workbook, but is cut short or damaged"
            raise part.error("unknown_format", detail) from None
        raise part.error("invalid_file", f"is a damaged {kind} file ({error})") from None


def _too_large(part: Part, max_bytes: int) -> InvalidRequest:
    return part.error("file_too_large", f"is over the limit of {max_bytes:,} bytes, counted unpacked")
