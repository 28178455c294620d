"""Any text as text in LaTeX, for pdflatex with the T1 encoding."""

import re
import unicodedata

_SPECIAL = {
    **{sign: "\\" + sign for sign in "&%$#_{}"}, "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "[": "{[}", "]": "{]}",
    "<": r"\textless{}", ">": r"\textgreater{}", '"': r"\textquotedbl{}", "`": r"\textasciigrave{}",
    "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}", "\n": " ",
    "\t": " ",
}  # fmt: skip
_MATHS = {
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "×": r"\times", "·": r"\cdot", "−": "-", "→": r"\to",
    "≈": r"\approx", "∈": r"\in", "∉": r"\notin", "∞": r"\infty", "⊆": r"\subseteq",
}  # fmt: skip
_NOT_IN_T1 = "ĦħĸĿŀŉŦŧ"
_EXACT = {"'": r"\textquotesingle{}"}
_LOOK_ALIKES = "–—‘’“”−\n\t"  # `latex_text` writes them as other signs are written


def latex_text(text: str) -> str:
    """A sign that pdflatex does not know is written as its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def latex_literal(text: str) -> str:
    """As `latex_text`, for a quotation of source text, in which no two signs may be joined."""
    return "".join((_EXACT.get(sign) or _character(sign)) + "{}" * (sign in "-,") for sign in text)


def latex_label(text: str) -> str:
    """As `latex_text`, in such a way that `label_of` gives the very text again."""
    pieces = [_EXACT.get(sign) or _character(sign) for sign in text]
    for at, sign in enumerate(text):
        if sign in _LOOK_ALIKES or (sign == "[" and text.startswith("U+", at + 1)):
            pieces[at] = _code_point(sign)
        elif sign == " " and (at in (0, len(text) - 1) or text[at - 1] == " "):
            pieces[at] = r"\space{}"
        elif sign in "-," and text[at - 1 : at] == sign:  # TeX would join the two
            pieces[at] = "{}" + sign
    return "".join(pieces)


def label_of(latex: str) -> str:
    """The text that `latex_label` or an author wrote like this. Other commands stay as they are."""
    return _WRITTEN.sub(lambda m: chr(int(m[1], 16)) if m[1] else _SIGN_OF[m[0]], latex)


def _code_point(sign: str) -> str:
    return f"{{[}}U+{ord(sign):04X}{{]}}"


def _character(sign: str) -> str:
    if sign in _SPECIAL:
        return _SPECIAL[sign]
    name = unicodedata.name(sign, "").split()
    if (
        name[:3] == ["GREEK", "SMALL", "LETTER"]
        and len(name) == 4
        and "α" <= sign <= "ω"
        and sign != "ο"
    ):
        return "$\\" + name[3].lower().replace("lamda", "lambda") + "$"
    if sign in _MATHS:
        return f"${_MATHS[sign]}$"
    latin = sign.isalpha() and "À" <= sign <= "ž" and sign not in _NOT_IN_T1
    return sign if " " <= sign <= "~" or latin else _code_point(sign)


_SIGN_OF = {
    written: sign
    for sign in (*_SPECIAL, *_MATHS, *map(chr, range(ord("α"), ord("ω") + 1)))
    if sign not in _LOOK_ALIKES and "U+" not in (written := _character(sign))
} | {r"\textquotesingle{}": "'", r"\space{}": " ", "{}": ""}
_WRITTEN = re.compile(
    r"\{\[\}U\+((?:10|[0-9A-F])?[0-9A-F]{4})\{\]\}|" + "|".join(map(re.escape, _SIGN_OF))
)
