"""The one place where bytes become text, and typographic signs become plain ones."""

import codecs
import re
from pathlib import Path

from verifier.model import limits
from verifier.model.findings import refusal
from verifier.model.source import Source, Span
from verifier.readers.common.opened import note_opened

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SIGNS = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\u2028\f\v\x1a", " "),
    **dict.fromkeys("\u200b\u2060\ufeff\u00ad", ""),
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("×·⋅∗", "*"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’′", "'"),
    "≠": "<>",
    "∈": " in ",
    "∉": " not in ",
    "∪": " union ",
    "∩": " inter ",
    "∀": " forall ",
    "∃": " exists ",
    "∑": " sum ",
    "∧": " and ",
    "∨": " or ",
    "¬": " not ",
    "⇒": " implies ",
    "∅": "{}",
    "…": "...",
    "≔": ":=",
    "ﬁ": "fi",
    "ﬂ": "fl",
    "ﬀ": "ff",
}


def read_source(path: str | Path) -> Source:
    """The text of a file in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    nowhere = Span(Source(str(path), ""), 0, 0)
    try:
        with open(path, "rb") as file:
            note_opened(path)
            too_large = Path(path).stat().st_size > limits.FILE_BYTES
            raw = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise refusal("file", f"cannot read {path}: {cause}", nowhere) from None
    if too_large or len(raw) > limits.FILE_BYTES:
        message = f"the file is larger than the limit of {limits.FILE_BYTES // 2**20} MiB"
        raise refusal("limit", message, nowhere)
    hint = ""
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return Source(str(path), re.sub(r"\r(?!\r*\n)", "\n", text), encoding)
        line = text.count("\n", 0, text.index("\0")) + 1
        hint = f"line {line} has a NUL character"
    message = "this is not a text file, or it is cut off inside a character"
    raise refusal("file", message, nowhere, hint)


def _encodings(raw: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return [encoding]
    head = raw[:400]
    if head.count(0) > len(head) // 4:
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252", "latin-1"]


class Plain:
    """A source with plain signs for typographic ones, and the way back to its places.

    `kept` matches the stretches that stay as they are, such as quoted strings.
    """

    def __init__(self, source: Source, signs: dict[str, str], kept: str) -> None:
        self.source = source
        self.text = source.text
        self._origin: list[int] | None = None
        sign = f"[{re.escape(''.join(signs))}]"
        if not re.search(sign, source.text):
            return
        pieces: list[str] = []
        self._origin, done = [], 0
        for match in re.finditer(f"{kept}|(?P<sign>{sign})", source.text):
            if match["sign"]:
                plain = signs[match["sign"]]
                pieces += [source.text[done : match.start()], plain]
                self._origin += [*range(done, match.start()), *[match.start()] * len(plain)]
                done = match.end()
        self.text = "".join(pieces) + source.text[done:]
        self._origin += range(done, len(source.text) + 1)

    def span(self, start: int, end: int) -> Span:
        if self._origin is None:
            return Span(self.source, start, end)
        last = self._origin[end - 1] + 1 if end > start else self._origin[start]
        return Span(self.source, self._origin[start], last)


def blank(text: str) -> str:
    """Spaces in place of the text, so that what follows keeps its position."""
    return re.sub(r"[^\n]", " ", text)
