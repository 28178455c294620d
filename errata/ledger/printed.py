"""A line of TeX as MathML, sign by sign.

It shares no grammar with the reader, so that what the reader passes over still shows. A command
that it does not know is set as it is spelt.
"""

import unicodedata
from html import escape

from verifier.model.source import Source
from verifier.readers.paper.tokens import SPACE, Stream, Token, text_of, tokenize


def _table(text: str) -> dict[str, str]:
    return {f"\\{name}": row[0] for row in map(str.split, text.split(";")) for name in row[1:]}


_SIGNS = _table(
    """≤ le leq leqslant; ≥ ge geq geqslant; ≠ ne neq; < lt; > gt; ∈ in; ∉ notin; ⊆ subseteq;
    ⊂ subset; ⊊ subsetneq; ⋅ cdot; × times; ∗ ast; ∪ cup; ∩ cap; ∖ setminus backslash; ∧ wedge land;
    ∨ vee lor; ¬ neg lnot; ⇒ Rightarrow implies; ⇔ iff Leftrightarrow; → to rightarrow; ∀ forall;
    ∃ exists; ∑ sum; ∏ prod; ⋃ bigcup; … dots ldots; ⋯ cdots; ∞ infty; ∅ emptyset varnothing;
    { { lbrace; } } rbrace; | mid vert lvert rvert; ‖ |; : colon; ′ prime; ⟨ langle; ⟩ rangle;
    ⌈ lceil; ⌉ rceil; ⌊ lfloor; ⌋ rfloor; ≔ coloneqq; ≡ equiv; ± pm; ⊤ top; ℓ ell; _ _; % %; & &"""
)
_ACCENTS = _table("¯ bar overline; ^ hat widehat; ~ tilde widetilde; ˙ dot; → vec")
_FONTS = _table("SCRIPT mathcal mathscr cal; DOUBLE-STRUCK mathbb mathds; BOLD mathbf bm")
_WIDTHS = _table("1 quad; 2 qquad; 0.2 , :") | {"&": "0.5", "~": "0.3", "\\ ": "0.3", "\\;": "0.3"}
_UNSEEN = _table(
    """- left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr displaystyle limits nolimits !
    textstyle boldsymbol mathclap mathit"""
)
_TEXT = _table("- text textrm mbox textbf textit textnormal mathrm operatorname")
_WITH_LIMITS = ("\\sum", "\\prod", "\\bigcup", "\\min", "\\max")


def printed_mathml(tex: str) -> str:
    """One `math` element for each piece, so that a long row can wrap."""
    pieces = _row(list(tokenize(Source("", tex))))
    return "".join(
        "<br>" if piece is None else f'<math displaystyle="true"><mi></mi>{piece}<mi></mi></math>'
        for piece in pieces
    )


def _row(tokens: list[Token]) -> list[str | None]:
    """None is the end of a line."""
    stream = Stream(single for token in tokens for single in token.characters())
    pieces: list[str | None] = []
    while stream:
        token = stream.take()
        if token.text == "\\\\":
            pieces.append(None)
        elif piece := _atom(token, stream):
            tags = ("munder", "mover") if token.text in _WITH_LIMITS else ("msub", "msup")
            pieces.append(_with_scripts(piece, stream, tags))
    return pieces


def _with_scripts(base: str, stream: Stream, tags: tuple[str, str]) -> str:
    scripts: dict[str, str] = {}
    stream.accept("\\limits")
    while sign := next((sign for sign in "_^" if sign not in scripts and stream.accept(sign)), ""):
        scripts[sign] = _group(stream.argument())
    if not scripts:
        return base
    both = "munderover" if tags[0] == "munder" else "msubsup"
    tag = both if len(scripts) == 2 else tags["^" in scripts]
    return f"<{tag}>{base}{scripts.get('_', '')}{scripts.get('^', '')}</{tag}>"


def _group(tokens: list[Token]) -> str:
    lines = "".join(piece or "\n" for piece in _row(tokens)).split("\n")
    if len(lines) == 1:
        return f"<mrow>{lines[0]}</mrow>"
    return f"<mtable>{''.join(f'<mtr><mtd>{line}</mtd></mtr>' for line in lines)}</mtable>"


def _atom(token: Token, stream: Stream) -> str:
    text = token.text
    if text in (SPACE, "$") or text in _UNSEEN:
        return ""
    if text in _WIDTHS:
        return f'<mspace width="{_WIDTHS[text]}em"></mspace>'
    if text in _ACCENTS:
        return f'<mover accent="true">{_group(stream.argument())}<mo>{_ACCENTS[text]}</mo></mover>'
    if text in _FONTS:
        inside = stream.argument()
        if not text_of(inside).isalpha():
            return _group(inside)
        return f"<mi>{''.join(_in_font(letter, _FONTS[text]) for letter in text_of(inside))}</mi>"
    if text in _TEXT:
        return _words(stream.argument())
    match text:
        case "{":
            return _group(stream.until("}"))
        case "\\substack":
            return _group(stream.argument())
        case "\\cases":
            return f"<mrow><mo>{{</mo>{_group(stream.argument())}</mrow>"
        case "\\underline":
            return f"<munder>{_group(stream.argument())}<mo>_</mo></munder>"
        case "\\frac" | "\\dfrac" | "\\tfrac":
            return f"<mfrac>{_group(stream.argument())}{_group(stream.argument())}</mfrac>"
        case "\\min" | "\\max":
            return f'<mo movablelimits="false">{text[1:]}</mo>'
    if text.isalnum():
        return f"<mn>{text}</mn>" if text.isdecimal() else f"<mi>{text}</mi>"
    if letter := _greek(text):
        return f"<mi>{letter}</mi>"
    return f'<mo stretchy="false">{escape(_SIGNS.get(text, text.replace("-", "−")))}</mo>'


def _words(tokens: list[Token]) -> str:
    stream, parts = Stream(tokens), []
    while stream:
        said = (t.text for t in stream.until("$", "\\(") if t.text not in ("{", "}", *_TEXT))
        words = "".join("\u00a0" if t in (SPACE, *_WIDTHS) else _SIGNS.get(t, t) for t in said)
        parts += [f"<mtext>{escape(words)}</mtext>", _group(stream.until("$", "\\)"))]
    return f"<mrow>{''.join(parts)}</mrow>"


def _named(*names: str) -> str:
    for name in names:
        try:
            return unicodedata.lookup(name)
        except KeyError:
            continue
    return ""


def _greek(command: str) -> str:
    name = command[1:].removeprefix("var").replace("ambda", "amda")
    case = "CAPITAL" if name[:1].isupper() else "SMALL"
    return _named(f"GREEK {case} LETTER {name.upper()}")


def _in_font(letter: str, font: str) -> str:
    name = f"{font} {'CAPITAL' if letter.isupper() else 'SMALL'} {letter.upper()}"
    return _named(f"MATHEMATICAL {name}", name) or letter
