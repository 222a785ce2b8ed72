"""Which encoding a text file has."""

import codecs
import re

from ...core.messages import Notice

WESTERN = "cp1252"
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")


def marked_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-8, where the bytes show it."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[1:40:2] == bytes(20) and head[:1] != b"\0":
        return "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def guessed_encoding(data: bytes) -> str:
    """The code page of text that does not mark its own."""
    words = _WORD.findall(data)[:500]
    # Western languages have a few special letters in a word, and other scripts have little else.
    if not any(len(word) > 3 and 2 * sum(byte > 127 for byte in word) > len(word) for word in words):
        return WESTERN
    from charset_normalizer import from_bytes

    guess = from_bytes(b" ".join(words * 8), cp_isolation=_OTHER_CODE_PAGES).best()
    return guess.encoding if guess else WESTERN


def guess_notice(name: str, data: bytes, encoding: str) -> Notice:
    example = _WORD.findall(data)[0].decode(encoding, "replace")
    message = (
        f"{name}: it does not say its encoding, and was read as {encoding}, which gives '{example}'. If names look "
        "garbled, save it as CSV UTF-8."
    )
    return Notice("encoding_guessed", message)
