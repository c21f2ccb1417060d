import bz2
import gzip
import io
import tracemalloc
import zipfile

import pytest

from gpssteer.errors import TooLarge
from gpssteer.formats.text import to_text, unpack
from tests.support.formats import CLK_HEADER, read, refusal

MIB_OF_ZEROS = gzip.compress(b"0" * 2**20)
PACKED = gzip.compress((CLK_HEADER + "".join(f"{60000 + n} {n}e-9\n" for n in range(99))).encode())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (gzip.compress(b""), "empty"),
        (b"<!DOCTYPE html>\n<html><body>404</body></html>", "HTML"),
        (b"\n<!-- proxy -->\n<HTML><h1>Bad Gateway</h1>", "HTML"),
        (gzip.compress("<html>60000 1</html>".encode("utf-16")), "HTML"),
        (b'<?xml version="1.0"?><Error>AccessDenied</Error>', "XML"),
        (PACKED[: len(PACKED) // 2], "cut off"),
        (PACKED[:-3], "cut off"),
        (PACKED[:-8] + bytes(8), "damaged"),
        (bz2.compress(b"60000 1"), "bzip2"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)) * 4, "binary"),
        ("mjd,a0_ns\n60000,1\n".encode("utf-16")[:-1], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_data_is_refused_by_name(data, cause):
    assert cause in refusal(data)


def test_too_much_gzip_is_refused_in_little_memory():
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge, match="256 MiB"):
            unpack(MIB_OF_ZEROS * 257)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 32 * 2**20


def test_large_gzip_of_many_members_is_unpacked_whole():
    assert unpack(MIB_OF_ZEROS * 20) == b"0" * (20 * 2**20)


def test_a_workbook_is_held_to_the_same_size(monkeypatch):
    monkeypatch.setattr("gpssteer.formats.tables.workbook.MAX_BYTES", 1000)
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", "0" * 1001)
    with pytest.raises(TooLarge):
        read(saved.getvalue())


def test_millions_of_empty_lines_are_too_many():
    with pytest.raises(TooLarge, match="lines"):
        to_text(b"x" + b"\n" * 6_000_000)


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "cp1250", "cp850", "mac_roman"])
def test_a_micro_sign_is_never_read_as_another_unit(encoding):
    title = "Отчёт лаборатории" if encoding == "cp1251" else "März"
    data = f"{title}\nMJD;GPS-UTC (µs)\n60000;1,5\n".encode(encoding)
    assert read(data).reports[0].a0_ns == 1500


def test_a_micro_sign_that_was_lost_does_not_become_seconds():
    assert "--unit" in refusal("MJD,GPS-UTC (?s)\n60000,0.001\n")
