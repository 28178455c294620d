"""The signs that a formula shows in print, whichever commands made them."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

from verifier.model import limits
from verifier.model.findings import refusal
from verifier.model.source import Span
from verifier.printing.latex import label_of
from verifier.readers.paper.tokens import PARAGRAPH, SPACE, Stream, Token, text_of

SCRIPT_FONT = "~"  # ends the name of a calligraphic letter


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _table(rows: dict[str, str]) -> dict[str, str]:
    return {spelling: sign for sign, spellings in rows.items() for spelling in spellings.split()}


_SIGNS = _table({
    "<=": r"\le \leq \leqslant \leqq ≤ ⩽", ">=": r"\ge \geq \geqslant \geqq ≥ ⩾",
    "!=": r"\ne \neq ≠", "<": r"\lt", ">": r"\gt", "in": r"\in ∈", "not in": r"\notin ∉",
    "subset": r"\subseteq ⊆", "proper subset": r"\subset \subsetneq \varsubsetneq ⊂",
    "not subset": r"\nsubseteq", ":=": r"\coloneqq \triangleq \doteq \equiv",
    "*": r"\cdot \ldotp \ast \cdotp \bullet \star · ⋅", "cross": r"\times ×", "-": "− –",
    "union": r"\cup ∪", "inter": r"\cap ∩", "diff": r"\setminus \backslash \smallsetminus ∖",
    "symdiff": r"\triangle", "and": r"\wedge \land ∧", "or": r"\vee \lor ∨", "not": r"\neg \lnot",
    "implies": r"\Rightarrow \implies \Longrightarrow ⇒ \to \rightarrow \longrightarrow →",
    "forall": r"\forall ∀",
    "iff": r"\iff \Leftrightarrow \Longleftrightarrow ⇔",
    "exists": r"\exists ∃", "sum": r"\sum ∑", "prod": r"\prod", "setunion": r"\bigcup",
    "...": r"\dots \ldots \cdots \hdots \dotsc \dotsb …", "infinity": r"\infty ∞",
    "empty": r"\emptyset \varnothing ∅", "\\{": r"\lbrace", "\\}": r"\rbrace",
    "[": r"\lbrack \llbracket",
    "]": r"\rbrack \rrbracket",
    "|": r"\mid \vert \lvert \rvert", ":": r"\colon", "'": r"\prime ’ ′",
    "(": r"\langle", ")": r"\rangle", "mod": r"\bmod \mod", "/": r"\div",
    ",": r"\atop", "\\frac": r"\dfrac \tfrac \cfrac \nicefrac",
})  # fmt: skip
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega ell"
)
_LETTERS = {
    **{f"\\{form}": form for name in _GREEK.split() for form in (name, name.title())},
    **{f"\\var{name}": f"var{name}" for name in ("epsilon", "theta", "phi", "rho", "sigma", "pi")},
    **{f"\\{name}arrow": name for name in ("up", "down")},
    **{f"\\{letter}": f"set {letter}" for letter in "RZNB"},
    **{f"\\{letter * 2}": f"set {letter}" for letter in "RZN"},
    **{"\\Re": "set R", "ℝ": "set R", "ℤ": "set Z", "ℕ": "set N"},
}
_ACCENTS = _table({
    "bar": r"\bar \overline", "under": r"\underline \ubar \underbar", "hat": r"\hat \widehat",
    "tilde": r"\tilde \widetilde", "dot": r"\dot", "check": r"\check",
})  # fmt: skip
_UNSEEN = words(
    r"""\displaystyle \textstyle \scriptstyle \limits \nolimits \! \big \Big \bigg \Bigg \bigl
    \bigr \Bigl \Bigr \biggl \biggr \Biggl \Biggr \middle \allowbreak \small \footnotesize
    \scriptsize \normalsize \nonumber \notag \hline \rm \bf \it \relax \xspace \protect
    \noindent \strut \/ \allowdisplaybreaks \displaybreak \nobreak \left \right \tiny \large
    \boldmath \mathstrut \centering \smallskip \medskip \bigskip \MoveEqLeft \midrule \toprule
    \bottomrule \negthinspace \scriptscriptstyle \Large \bigm \Bigm \biggm \nolinebreak $"""
)
_GAPS = words(r"& \quad \qquad \hfill \hfil \enspace \enskip")
_SPACES = frozenset((SPACE, PARAGRAPH, "~", "\\ ", "\\,", "\\;", "\\:", "\\>", "\\space", "\\"))
_BLANKS = words(r"\hspace \vspace \phantom \hphantom \vphantom \mspace \label \tag")
_TRANSPARENT = words(
    r"""\mathbf \boldsymbol \bm \pmb \vec \mathclap \mathrlap \mathllap \smash \ensuremath \mathop
    \substack \lefteqn \mathord \mathbin \mathrel \smashoperator \underbrace \overbrace"""
)
# These only lay out their last argument. Each has so many others before it.
_BOXES = {
    **dict.fromkeys(words(r"\multicolumn \multirow \resizebox"), 2),
    **dict.fromkeys(words(r"\textcolor \colorbox \scalebox \raisebox \mathcolor"), 1),
    **dict.fromkeys(words(r"\shoveleft \shoveright \mathmakebox \rlap \llap \clap \boxed"), 0),
}
_UPRIGHT = words(
    r"""\text \textrm \mbox \hbox \textnormal \textbf \textit \textsf \texttt \textsc \textup
    \emph \mathrm \mathit \mathsf \mathtt \operatorname"""
)
_SCRIPT_FONTS = words(r"\mathcal \mathscr \mathfrak \cal \mathbb \mathds \mathbbm \Bbb")
_FUNCTIONS = ("min", "max", "log", "exp", "sin", "cos", "tan", "st")
SENSE = re.compile(r"(?i)(min|max)(imi[sz](e|ar|er)|imum|imieren?|imizza(re)?)?")
# Words that are never the name of a symbol.
KEYWORDS = words(
    """for all each every any and or if then else otherwise where with such that subject to st in
    is binary integer integers integral free unrestricted continuous nonnegative forall when
    not default acyclic mod div"""
)
# Words that start like this say where a row holds, so they are never a comment.
_RESTRICTS = re.compile(
    r"(?i)[(\[]?\s*(if|only|except\w*|excluding|unless|when|whenever|provided|odd|even|for)\b"
)
_TAG = re.compile(rf"(?i)[a-z]?\d[\d.]*[a-z]?|\*|{_GREEK.replace(' ', '|')}")
_OPERATORS = words("+ - * / = <= >= < > in cross")
_KEYWORDS_AMONG_LETTERS = KEYWORDS - {"in", "to", "is", "or", "st"}


@dataclass(slots=True, eq=False)
class Sign:
    """A `run` is letters side by side, which may be one name or several.

    `gap` says how much white space stands before it: none, a little (1), or a column's worth (2).
    """

    kind: Literal["run", "name", "number", "word", "operator", "remark", "reference"]
    text: str
    span: Span
    gap: int = 0
    upright: bool = False


def signs_of(tokens: list[Token]) -> list[Sign]:
    lexer = _Lexer()
    lexer.all_of(tokens)
    for sign in lexer.signs:
        if sign.kind == "run" and (
            sign.text in _KEYWORDS_AMONG_LETTERS or SENSE.fullmatch(sign.text)
        ):
            sign.kind, sign.text = "word", sign.text.lower()
    return _with_tags_as_remarks(_with_groups_as_printed(_tidied(lexer.signs)))


def _with_groups_as_printed(signs: list[Sign]) -> list[Sign]:
    """Plain braces print nothing, so a group cannot hold a relation or half a pair of brackets.

    After `in`, braces around a list are those of a set that have lost their backslashes.
    """
    opened: list[int] = []
    gone: set[int] = set()
    is_argument: dict[int, bool] = {}  # for each brace
    for at, sign in enumerate(signs):
        if sign.text == "{":
            before = signs[at - 1].text if at else ""
            is_second = before == "}" and is_argument.get(at - 1, False)
            is_argument[at] = is_second or before in ("_", "^", "\\frac", "\\sqrt", "\\cases")
            opened.append(at)
        elif sign.text == "}" and opened:
            start = opened.pop()
            before = signs[start - 1].text if start else ""
            is_argument[at] = before == "\\frac"
            inside = [s.text for s in without_scripts(signs[start + 1 : at])]
            if is_argument[start] or any(is_argument[outer] for outer in opened):
                continue
            if (
                before in ("in", "diff", "union")
                and ({",", "..."} & set(inside))
                and "\\{" not in inside
            ):
                signs[start].text, sign.text = "\\{", "\\}"
            elif (
                before == "forall"
                or {"=", "<=", ">="} & set(inside)
                or inside.count("(") != inside.count(")")
            ):
                gone |= {start, at}
    return [sign for at, sign in enumerate(signs) if at not in gone]


def without_scripts(signs: Sequence[Sign]) -> Iterator[Sign]:
    depth = 0
    for before, sign in zip((None, *signs), signs, strict=False):
        if depth or (sign.text == "{" and before and before.text in ("_", "^")):
            depth += (sign.text == "{") - (sign.text == "}")
        elif sign.text not in ("_", "^"):
            yield sign


def _tidied(signs: list[Sign]) -> list[Sign]:
    """`{rb}_i` is a name, `s in S` has lost its backslash, and a cup with limits is a big one."""
    done: list[Sign] = []
    for at, sign in enumerate(signs):
        after = signs[at + 1] if at + 1 < len(signs) else sign
        if (sign.kind, sign.text) == ("run", "in") and done and done[-1].kind == "run":
            sign.kind = "operator" if after.kind in ("run", "name") else sign.kind
        elif (
            sign.kind in ("run", "number")
            and _ends_in_a_set(done, sign)
            and after.text not in ("in", "=")
        ):
            done[-1].text, done[-1].span = (
                done[-1].text + sign.text,
                joined(done[-1].span, sign.span),
            )
            continue
        elif sign.text in ("epsilon", "varepsilon") and _stands_for_in(done, after):
            sign.kind, sign.text = "operator", "in"
        elif sign.text == "_" and done and done[-1].text == "forall":
            continue
        elif sign.text == "Sigma" and after.text == "_" and _has_limits(signs[at + 2 :]):
            sign.kind, sign.text = "operator", "sum"
        elif sign.text == "union" and after.text == "_":
            sign.text = "setunion"
        elif sign.text == "..." and after.text == "forall" and done and done[-1].text != ",":
            after.gap = 2  # the dots only lead the eye
            continue
        elif sign.text == "}" and _is_spacer(done, after):
            done.pop()
            continue
        elif sign.text == "\\\\" and done and done[-1].text in ("or", "and", "+"):
            continue
        elif sign.text in ("_", "^") and len(done) > 2 and done[-2].kind == "run":
            before = done[-4].text if len(done) > 3 else ""
            if (done[-3].text, done[-1].text) == ("{", "}") and before not in ("_", "^", "\\frac"):
                done[-2].kind = "name"
        done.append(sign)
    return done


def _has_limits(script: list[Sign]) -> bool:
    return any(
        sign.text in ("in", "=", "epsilon") for sign in takewhile(lambda s: s.text != "}", script)
    )


def _with_tags_as_remarks(signs: list[Sign]) -> list[Sign]:
    """A number or a dual variable in brackets, in a column of its own, only names the row."""
    for start, sign in enumerate(signs):
        ends = (at for at in range(start, len(signs)) if signs[at].text in (")", "]"))
        if sign.text not in ("(", "[") or (end := next(ends, None)) is None:
            continue
        inside = "".join(part.text for part in without_scripts(signs[start + 1 : end]))
        before, after = signs[:start][-1:], signs[end + 1 :][:1]
        is_apart = sign.gap > 1 if before else bool(after) and after[0].gap > 1
        is_operand = any(s.text in _OPERATORS for s in (*before, *after))
        if is_apart and not is_operand and _TAG.fullmatch(inside):
            span = joined(sign.span, signs[end].span)
            tag = Sign("remark", f"({inside})" if inside[0].isdecimal() else span.text, span)
            return [*signs[:start], tag, *_with_tags_as_remarks(signs[end + 1 :])]
    return signs


def _stands_for_in(done: list[Sign], after: Sign) -> bool:
    """Whether an epsilon stands between a bound index and its set, or before `{0, 1}`."""
    before = [sign.text for sign in done[-4:-1]]
    if not done or done[-1].kind not in ("run", "name"):
        return bool(done) and done[-1].text == "}" and after.text == "\\{"
    is_bound = before[-1:] == ["forall"] or before == ["sum", "_", "{"]
    return is_bound and (after.kind in ("run", "name") or after.text == "\\{")


def _ends_in_a_set(done: list[Sign], sign: Sign) -> bool:
    """Whether a sign touches the name after an `in`, and so is more of it, as in `arcs2`."""
    if len(done) < 2 or (done[-2].kind, done[-2].text, done[-1].kind) != ("operator", "in", "run"):
        return False
    return done[-1].span.end == sign.span.start


def _is_spacer(done: list[Sign], after: Sign) -> bool:
    """Whether a `}` ends the empty group of `{}+{}`, which only gives the sign its space."""
    before = [sign.text for sign in done[-2:]]
    if before[-1:] != ["{"] or before[0] in ("_", "^"):
        return False
    return not {before[0], after.text}.isdisjoint(("+", "-", "=", "<=", ">="))


def joined(first: Span, last: Span) -> Span:
    if first.source is not last.source:
        return first
    return Span(first.source, min(first.start, last.start), max(first.end, last.end))


def _is_comment(text: str) -> bool:
    """Whether words in a column of their own explain a row, and are no part of it."""
    said = re.sub(r"\$[^$]*\$", " x ", text).lower().split()
    if len(said) < 2 or said[0].rstrip(":.,") in KEYWORDS or SENSE.match(said[0]):
        return False
    quantifies = re.search(r"\\forall|\bfor (all|each|every)\b.*\$|^s\.\s*t\b", text.lower())
    return not quantifies and any(len(word) > 2 and word.isalpha() for word in said)


class _Lexer:
    def __init__(self) -> None:
        self.signs: list[Sign] = []
        self.gap = self.depth = 0
        self.touching = False  # whether not even a blank of the source follows the last sign

    def emit(self, sign: Sign) -> None:
        sign.gap, self.gap, self.touching = self.gap, 0, True
        self.signs.append(sign)

    def all_of(self, tokens: list[Token]) -> None:
        stream = Stream(single for token in tokens for single in token.characters())
        while stream:
            self.one(stream)

    def one(self, stream: Stream) -> None:
        token = stream.take()
        self.depth += 1
        if self.depth > limits.BRACKET_DEPTH:
            message = f"a formula is nested deeper than the limit of {limits.BRACKET_DEPTH}"
            raise refusal("limit", message, token.span)
        if token.text in _SPACES or token.text in _GAPS:
            width = 2 if token.text in _GAPS else int(token.text != SPACE)
            self.gap, self.touching = min(2, self.gap + width), False
        elif token.text in _LETTERS:
            self.emit(Sign("name", _LETTERS[token.text], token.span))
        elif token.text in _SIGNS:
            self.operator(_SIGNS[token.text], token, stream)
        elif self.touching and self.signs[-1].kind == "run" and self.joins_words(token, stream):
            self.signs[-1].text += "_"
        elif token.text.startswith("\\"):
            self.command(token, stream)
        elif token.text != "$":
            self.character(token, stream)
        self.depth -= 1

    def joins_words(self, token: Token, stream: Stream) -> bool:
        """An underscore in a name, also where it lacks its backslash, as in `unit_cost`."""
        following = [ahead.text for ahead in stream.stack[-3:]]
        is_word = len(following) == 3 and all(map(str.isalpha, following))
        is_name = token.text == "_" and len(self.signs[-1].text) > 2 and is_word
        return is_name or token.text == "\\_"

    def character(self, token: Token, stream: Stream) -> None:
        text, last = token.text, self.signs[-1] if self.signs and self.touching else None
        decimal = (
            text == "." and stream.peek().isdecimal() and not (last and last.text in (".", "..."))
        )
        if text.isascii() and (text.isalnum() or decimal):
            kind: Literal["run", "number"] = "run" if text.isalpha() else "number"
            if last and last.kind == kind and not (decimal and "." in last.text):
                last.text, last.span = last.text + text, joined(last.span, token.span)
            else:
                self.emit(Sign(kind, text, token.span))
        elif text.isalpha():
            name = unicodedata.name(text[0], "").lower().replace("lamda", "lambda")
            greek = name.split()[-1] if name.startswith("greek") else text
            self.emit(Sign("name", greek.title() if text.isupper() else greek, token.span))
        else:
            self.operator(text, token, stream)

    def operator(self, text: str, token: Token, stream: Stream) -> None:
        last = self.signs[-1] if self.signs and self.signs[-1].kind == "operator" else None
        pairs = {
            ("<", "="): "<=", (">", "="): ">=", ("!", "="): "!=", (":", "="): ":=", ("=", "="): "=",
            (".", "."): "...", ("...", "."): "...", ("\\not", "="): "!=", ("\\not", "in"): "not in",
            ("\\not", "subset"): "not subset",
        }  # fmt: skip
        if last and (both := pairs.get((last.text, text))):
            last.text, last.span = both, joined(last.span, token.span)
            return
        self.emit(Sign("operator", text, token.span))
        for _ in range(2 if text == "\\frac" else text in ("_", "^", "\\sqrt")):
            self.group(token, stream)

    def group(self, at: Token, stream: Stream) -> None:
        """An argument, with braces even if the source has none."""
        self.gap = 0
        self.emit(Sign("operator", "{", at.span))
        if stream.accept("{"):
            self.all_of(stream.until("}"))
        else:
            while stream.peek() == SPACE:
                stream.take()
            if stream:
                self.one(stream)
        self.emit(Sign("operator", "}", (stream.last or at).span))

    def command(self, token: Token, stream: Stream) -> None:
        text = token.text
        if text in _UNSEEN:
            if text in ("\\left", "\\right"):
                stream.accept(".")
        elif text in _BLANKS or text == "\\color":
            stream.accept("*")
            stream.argument()
            self.gap = 2 if text == "\\hspace" else self.gap
        elif text in _TRANSPARENT or text in _BOXES:
            if text in _BOXES or text in ("\\smash", "\\smashoperator"):
                stream.option()
            for _ in range(_BOXES.get(text, 0)):
                stream.argument()
            self.touching = False
            self.all_of(stream.argument())
            self.touching = False
            if text.endswith("brace") and (stream.accept("_") or stream.accept("^")):
                stream.argument()
        elif text in ("\\eqref", "\\ref", "\\cref"):
            label = text_of(stream.argument())
            if self.signs and self.signs[-1].text == "(" and stream.accept(")"):
                self.signs.pop()
            self.emit(Sign("reference", label, token.span))
        elif text == "\\underset":
            below = stream.argument()
            self.all_of(stream.argument())
            stream.push([token._replace(text="{"), *below, token._replace(text="}")])
            self.operator("_", token, stream)
        elif text in ("\\stackrel", "\\overset"):
            self.stacked(token, stream)
        elif text in _UPRIGHT:
            stream.accept("*")
            self.text(token, stream)
        elif text in _ACCENTS or text in _SCRIPT_FONTS:
            self.decorated(token, stream)
        elif text[1:] in _FUNCTIONS or SENSE.fullmatch(text[1:]):
            self.emit(Sign("word", text[1:].lower(), token.span))
        else:
            self.operator(text, token, stream)

    def stacked(self, token: Token, stream: Stream) -> None:
        """A remark over a relation, or else two lines below a sum."""
        upper, lower = stream.argument(), stream.argument()
        if len(text_of(lower).strip()) > 1 and text_of(lower).strip() not in _SIGNS:
            self.all_of(upper)
            self.emit(Sign("operator", ",", token.span))
        self.all_of(lower)

    def decorated(self, token: Token, stream: Stream) -> None:
        first = len(self.signs)
        self.touching = False
        self.all_of(stream.argument())
        inside = self.signs[first:]
        letters = [sign for sign in inside if sign.kind in ("run", "name")]
        whole = joined(token.span, (stream.last or token).span)
        if not letters or (inside[0].kind == "number" and token.text == "\\overline"):
            for sign in inside:  # a bar over `1,n` is a range
                sign.text = "..." if sign.text == "," else sign.text
            return
        sign = letters[0]
        sign.kind, sign.span = "name", whole if len(inside) == 1 else sign.span
        if token.text in _ACCENTS:
            sign.text = f"{sign.text.rstrip(SCRIPT_FONT)}_{_ACCENTS[token.text]}"
        elif "b" in token.text.lower().removeprefix("\\math") and sign.text in tuple("RZNB"):
            sign.text = f"set {sign.text}"
        else:
            sign.text += SCRIPT_FONT

    def text(self, token: Token, stream: Stream) -> None:
        """One word that is no keyword is a name. Words in brackets are a remark."""
        inside = stream.argument()
        span = joined(token.span, (stream.last or token).span)
        if inside and inside[0].text in ("\\hspace", "\\quad", "\\qquad"):
            rest = Stream(inside[1:])
            if inside[0].text == "\\hspace":
                rest.argument()
            self.gap, inside = 2, rest.until()
        plain = (
            re.sub(r"\\[ ,;:]|~|\\q?quad|[{}]", " ", text_of(inside)).replace("\\_", "_").strip()
        )
        if quoted := re.fullmatch(r"``(.*)''", text_of(inside)):
            self.emit(Sign("name", label_of(quoted[1]), span, upright=True))
            return
        spelt = re.fullmatch(r"\\textit\{(.+)\}", text_of(inside))
        if spelt and token.text == "\\mathit":
            self.emit(Sign("name", label_of(spelt[1]), span))
            return
        is_word = plain.lower() in KEYWORDS or SENSE.fullmatch(plain)
        if re.fullmatch(r"[^\W\d][\w-]*'*", plain) and (not is_word or token.text == "\\mathit"):
            # TeX has no subscripts in text, but the renderers of Markdown let `unit_cost` pass.
            is_text = not token.text.startswith("\\math") and len(plain.partition("_")[0]) > 1
            if is_text or "_" not in text_of(inside).replace("\\_", ""):
                self.gap = max(self.gap, int(inside[0].text == SPACE))
                name = plain.replace("-", "_")
                self.emit(Sign("name", name, span, upright=token.text != "\\mathit"))
                return
        if self.is_long_name(plain, stream):
            self.emit(Sign("name", "_".join(plain.split()), span, upright=True))
        elif _RESTRICTS.match(plain):
            is_fenced = plain[0] == "(" and plain[-1] == ")"
            shown = [at for at, part in enumerate(inside) if part.text in "()"]
            self.words(Stream(inside[shown[0] + 1 : shown[-1]] if is_fenced else inside), span)
        elif re.fullmatch(r"[(\[].*[)\]][.,]?", plain) or (self.gap > 1 and _is_comment(plain)):
            self.emit(Sign("remark", plain, span))
        elif token.text.startswith("\\math") and re.search(r"[_^\\]", plain):
            self.all_of(inside)
        else:
            self.words(Stream(inside), span)

    def is_long_name(self, text: str, stream: Stream) -> bool:
        """Whether a few words are a term, as in `opening stock + x`."""
        said = text.lower().split()
        if len(said) not in (2, 3) or not all(map(str.isalpha, said)) or SENSE.match(text):
            return False
        after = next((token.text for token in reversed(stream.stack) if token.text != SPACE), "")
        before = self.signs[-1].text if self.signs else ""
        is_term = after in ("_", "+", "*", "\\cdot") or before in ("+", "-", "*", "<=", ">=")
        return is_term and KEYWORDS.isdisjoint(said)

    def words(self, stream: Stream, span: Span) -> None:
        word, self.gap = "", max(self.gap, 1)
        while stream or word:
            text = stream.take().text if stream else SPACE
            if text.isalpha() or (text in (".", "-") and word):
                word += text
                continue
            if word:
                self.gap = max(self.gap, 1)
                if len(word) == 1 and word != "a":  # a symbol that is set as text
                    self.emit(Sign("run", word, span))
                else:
                    self.emit(Sign("word", re.sub("[.-]", "", word).lower(), span))
            word = ""
            if text in ("\\eqref", "\\ref") and stream.last:
                self.command(stream.last, stream)
            elif text in ("$", "\\("):
                self.all_of(stream.until("$", "\\)"))
            elif stream.last and text not in (SPACE, "{", "}") and text not in _UPRIGHT:
                self.all_of([stream.last])
        self.touching = False
