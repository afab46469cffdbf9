import bz2
import gzip
import io
import zipfile

import pytest

from robustmip.errors import InvalidRequest
from robustmip.inputs.files.packing import unpack
from robustmip.inputs.files.part import MODEL

TEXT = b"Minimize\n x\nEnd\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        bz2.compress,
        lambda data: bz2.compress(data[:5], 1) + bz2.compress(data[5:], 1),
        lambda data: zipped({"m.lp": data}),
        lambda data: zipped({"a/": b"", "a/m.lp": data, "__MACOSX/a/._m.lp": b"x", "a/.DS_Store": b"x"}),
        lambda data: zipped({"m.lp.gz": gzip.compress(data)}),
    ],
)
def test_packed_files_open_within_the_limit(pack):
    assert unpack(pack(TEXT), MODEL, 10_000) == TEXT
    with pytest.raises(InvalidRequest, match="counted unpacked"):
        unpack(pack(TEXT + b" " * 10_000), MODEL, 10_000)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bz2.compress(TEXT)[:-5], "cut short"),
        (bz2.compress(TEXT)[:12] + b"nonsense" * 9, "damaged bzip2"),
        (zipped({"m.lp": TEXT})[:-5], "cut short"),
        (zipped({"m.lp": TEXT}, zipfile.ZIP_STORED).replace(b"End", b"end"), "damaged zip"),
        (zipped({"m.lp": TEXT, "d.csv": TEXT}), r"2 files \('m.lp', 'd.csv'\)"),
        (zipped({}), "0 files"),
        (zipped({"m.lp": TEXT}, zipfile.ZIP_LZMA), "unusual method"),
        (zipped({"mimetype": b"x", "content.xml": b"x"}), "save it as .xlsx"),
    ],
    ids=range(8),
)
def test_faults_are_named(content, message):
    with pytest.raises(InvalidRequest, match=message):
        unpack(content, MODEL, 10_000)
