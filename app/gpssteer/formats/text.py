"""Unpack and decode the bytes of a file into plain text with "\\n" line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from itertools import takewhile

from gpssteer.errors import InvalidInput, TooLarge

MAX_BYTES = 256 * 2**20
# No real file of MAX_BYTES has this many lines. The limit bounds the memory that very short lines take.
MAX_LINES = 5_000_000
_CHUNK_BYTES = 2**20
_KEPT_UNMEASURED_BYTES = 16 * 2**20
_GZIP = b"\x1f\x8b"

_NOT_TEXT = {
    rb"\x1f\x9d": "is packed with Unix compress (.Z); unpack it with uncompress, or use gzip",
    rb"BZh\d1AY": "is packed with bzip2; unpack it, or use gzip",
    rb"\xfd7zXZ": "is packed with xz; unpack it, or use gzip",
    rb"\x28\xb5\x2f\xfd": "is packed with Zstandard; unpack it, or use gzip",
    rb"(?s)PK.{28}mimetype": "is an OpenDocument file; save it as xlsx or CSV",
    rb"PK\x03\x04": "is a zip archive; unpack it and give the files one by one",
    rb"(?s).{257}ustar[\0 ]": "is a tar archive; unpack it and give the files one by one",
    rb"\xd0\xcf\x11\xe0": "is an old or password-protected Office file; save it as plain xlsx or CSV",
    rb"%PDF-": "is a PDF; give the data as text or xlsx",
}
# NFKC is not used, because it would turn a footnote mark after a number into one more digit.
_PLAIN = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
    **dict.fromkeys([0x2212, 0xFE63, *range(0x2010, 0x2016)], ord("-")),
    **dict.fromkeys([0xA0, 0x202F, 0x3000, *range(0x2000, 0x200B)], ord(" ")),
    **dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F, 0x2060], None),
}
_HTML = re.compile(r"\s*<(?:.{0,2000}?<)?(?:!doctype\s+html|html|head|body|title|h1|table)\b", re.I | re.S)
_CODE_FENCE = re.compile(r"^```\w* *$", re.M)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_UNDECODED = re.compile("[\udc80-\udcff]+")
_TO_PYTHON = str.maketrans(",dD", ".ee")


def unpack(data: bytes) -> bytes:
    """Return the content of a gzip file, or any other data unchanged."""
    if len(data) > MAX_BYTES:
        raise too_large()
    # A web server may have packed a .gz file a second time.
    for _ in range(2):
        if data.startswith(_GZIP):
            data = _gunzip(data)
    return data


def too_large() -> TooLarge:
    return TooLarge(f"the file is larger than {MAX_BYTES // 2**20} MiB unpacked; split it")


def _gunzip(data: bytes) -> bytes:
    """Unpack gzip data. Large content is measured first, so that refusing it takes little memory."""
    kept, size = [], 0
    for chunk in _inflate(data):
        size += len(chunk)
        if size > MAX_BYTES:
            raise too_large()
        if size <= _KEPT_UNMEASURED_BYTES:
            kept.append(chunk)
    return b"".join(kept if size <= _KEPT_UNMEASURED_BYTES else _inflate(data))


def _inflate(data: bytes) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            while chunk := packed.read(_CHUNK_BYTES):
                yield chunk
    except EOFError:
        raise InvalidInput("the gzip file is cut off (truncated); fetch or copy it again") from None
    except (gzip.BadGzipFile, zlib.error):
        raise InvalidInput("the gzip file is damaged; fetch or copy it again") from None


def to_text(data: bytes) -> str:
    """Return the file as `plain` text. Lines keep their numbers, so that errors can name them."""
    return plain(to_exact_text(data))


def to_exact_text(data: bytes) -> str:
    """Return the file as text with its typography unchanged, so that names keep their spelling."""
    data = unpack(data)
    for signature, what in _NOT_TEXT.items():
        if re.match(signature, data):
            raise InvalidInput(f"the file {what}")
    text = _decode(data).replace("\ufeff", "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text[-4096:].rstrip().endswith(("\0", "\x1a")):  # padding, and the end mark of DOS
        text = text.rstrip().rstrip("\0\x1a")
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    if not text or text.isspace():
        raise InvalidInput("the file is empty; check the download or export that made it")
    head = text[:4096]
    if _HTML.match(head):
        raise InvalidInput("the file is an HTML page, not data; it may be an error page, so check the URL")
    if head.lstrip().startswith("<?xml"):
        raise InvalidInput("the file is an XML document, not data; it may be an error page, so check the URL")
    if len(_CONTROL.findall(head)) > 2 + len(head) // 25:
        raise InvalidInput("the file is binary data of an unknown kind; give text, xlsx or gzip")
    if text.count("\n") > MAX_LINES:
        raise TooLarge(f"the file has more than {MAX_LINES:,} lines; split it")
    return text


def plain(text: str) -> str:
    """Replace typographic minus signs, spaces and full-width characters with their ASCII forms."""
    return text if text.isascii() else text.translate(_PLAIN)


def _decode(data: bytes) -> str:
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InvalidInput(f"the {encoding.upper()} text is cut off or damaged; save it again") from None
        return _decode_legacy(data)


def _wide_encoding(data: bytes) -> str | None:
    # The UTF-32 marks come first, because one of them begins with a UTF-16 mark.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a byte-order mark, mostly ASCII text in UTF-16 still has a zero in every other byte.
    even, odd = data[:512:2], data[1:512:2]
    if odd.count(0) > 0.7 * len(odd) and even.count(0) < 0.1 * len(even):
        return "utf-16-le"
    if even.count(0) > 0.7 * len(even) and odd.count(0) < 0.1 * len(odd):
        return "utf-16-be"
    return None


def _decode_legacy(data: bytes) -> str:
    """Decode text that is not Unicode. A wrong guess of code page can spoil a word, but not a digit."""
    text = data.decode(errors="surrogateescape")
    # The detector needs whole words outside ASCII; a single µ or é only misleads it.
    if re.search("[\udc80-\udcff]{3}", text):
        from charset_normalizer import from_bytes

        if (guess := from_bytes(data[:65536]).best()) and "0;\n".encode(guess.encoding) == b"0;\n":
            return data.decode(guess.encoding, errors="replace")
    return _UNDECODED.sub(
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"), text
    )


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line that is not blank, with its number counted from 1."""
    for number, match in enumerate(re.finditer("^.*", text, re.M), 1):
        if len(line := match[0]) > 65536:
            raise InvalidInput(
                "far too long for a row of data; check that this is the right file", line=number
            )
        if line and not line.isspace():
            yield number, line


def leading_comments(text: str) -> str:
    """Return the comment lines (# or %) at the start of the text."""
    lines = (line.strip() for _, line in numbered_lines(text[:16384]))
    return "\n".join(takewhile(lambda line: line.lstrip('"').startswith(("#", "%")), lines))


def to_float(number: str) -> float:
    """Convert a number that may have a decimal comma, or Fortran's D before its exponent."""
    return float(number.translate(_TO_PYTHON))


def quoted(text: object) -> str:
    """Return a piece of a file for a message: quoted, shortened and without control characters."""
    shown = str(text).strip()
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")
