"""Turn a file's bytes into UTF-8, the one encoding that the readers see."""

import codecs
import re
from typing import TypeAlias

import numpy as np

from skcommunity._io.reading import Reading, line_error

Text: TypeAlias = bytes | memoryview

_MARKS = {  # UTF-32 goes first, since its mark begins with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Western words have an accent here and there; other scripts have no ASCII at all.
_OTHER_SCRIPT = re.compile(
    rb"[\xa1-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}|[\x81\x8d\x8f\x90\x9d]"
)


def as_utf8(content: Text, encoding: str | None, reading: Reading) -> Text:
    """Return valid UTF-8 without byte-order marks or NUL characters."""
    encoding = encoding or _evident_encoding(bytes(content[:1000]))
    # As signed bytes, all of ASCII but NUL is positive.
    if encoding is None and np.frombuffer(content, np.int8).min(initial=1) > 0:
        return content
    try:
        text = str(content, encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = _decode_western(bytes(content), error, encoding, reading)
    except LookupError:
        raise ValueError(f"the encoding {encoding!r} is unknown.") from None
    data = text.replace("\ufeff", "").encode()  # Joined files have marks inside too.
    if (position := data.find(b"\0")) >= 0:
        raise line_error(
            line_at(data, position), "there is a NUL byte, so this is not a text file."
        )
    return data


def line_at(text: Text, position: int) -> int:
    """Return the number of the line that holds a byte, whatever ends the lines."""
    before = bytes(text[:position])
    return 1 + before.count(b"\n") + before.count(b"\r") - before.count(b"\r\n")


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_ENCODING.match(head)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode_western(
    data: bytes, error: UnicodeDecodeError, encoding: str | None, reading: Reading
) -> str:
    """Fall back on Windows-1252 where nothing speaks against it."""
    before = data[: error.start].decode(encoding or "utf-8", "replace").encode()
    line = line_at(before, len(before))
    fault = f"the byte 0x{data[error.start]:02X} is not valid {encoding or 'UTF-8'}"
    if encoding is None and b"\0" in data:
        raise ValueError("this is neither text nor a known binary format.") from None
    if encoding or _OTHER_SCRIPT.search(data) or _UTF8_LETTER.search(data):
        raise line_error(
            line, f"{fault}. Name the file's encoding, as in encoding='cp1251'."
        ) from None
    reading.doubts.append(
        f"line {line}: {fault}, so the file was read as Windows-1252. If names look "
        "wrong, name the encoding, as in encoding='cp1250'."
    )
    return data.decode("cp1252")
