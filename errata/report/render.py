"""The templates, each with the escaping of its format. Whatever is not marked as markup is text."""

import re
from collections.abc import Callable
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from verifier import Model
from verifier.printing import typeset
from verifier.printing.latex import latex_literal, latex_text
from verifier.printing.phrases import Phrase


def markdown_text(text: str) -> str:
    text = re.sub(r"[\\`*_<>|&$~#\[\]]", lambda match: "\\" + match[0], " ".join(text.split()))
    return re.sub(
        r"^([-+=])|^(\d+)([.)])(?= )", lambda m: f"\\{m[1]}" if m[1] else f"{m[2]}\\{m[3]}", text
    )


_PACKAGES = {
    r"\\(mathbb|nsubseteq)\b": r"\usepackage{amssymb}",
    r"\\(define)?color\b": r"\usepackage{xcolor}",
    r"\\(top|mid|bottom)rule\b": r"\usepackage{booktabs}",
    r"\\begin\{longtable\}": r"\usepackage{array,longtable}"
    r"\newcolumntype{P}[1]{>{\raggedright\arraybackslash}p{#1\linewidth}}",
    r"\\begin\{tikzpicture\}": r"\usepackage{tikz}",
}
_ESCAPES: dict[str, Callable[[str], str]] = {"html": escape, "md": markdown_text, "tex": latex_text}


def _markdown_formula(row: typeset.Row) -> str:
    """A bar would end a table's cell, and a backtick the formula."""
    return "$`" + typeset.latex(row).replace("|", r"\vert ").replace("`", "'") + "`$"


_FORMULAS: dict[str, Callable[[typeset.Row], str]] = {
    "html": typeset.mathml,
    "md": _markdown_formula,
    "tex": lambda row: f"${typeset.latex(row)}$",
}


def _written(value: object, suffix: str) -> str:
    if isinstance(value, Markup):
        return value
    if not isinstance(value, Phrase):
        return _ESCAPES[suffix](str(value))
    pieces = []
    for is_text, parts in groupby(value.parts, key=lambda part: isinstance(part, str)):
        if is_text:
            text = "".join(map(str, parts))
            before, after = text[: -len(text.lstrip()) or None], text[len(text.rstrip()) :]
            pieces += [before, _ESCAPES[suffix](text.strip()), after if text.strip() else ""]
        else:
            pieces += [_FORMULAS[suffix](row) for row in parts if not isinstance(row, str)]
    return "".join(pieces)


def render(template: str, **values: Any) -> str:
    suffix = template.rpartition(".")[2]
    environment = Environment(
        loader=PackageLoader("errata.report"),
        variable_start_string="<<",
        variable_end_string=">>",
        block_start_string="<%",
        block_end_string="%>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
        finalize=lambda value: _written(value, suffix),
    )
    environment.filters |= {
        "latex": lambda row: Markup(typeset.latex(row)),
        "verbatim": Markup,
        "literal": lambda text: Markup(latex_literal(text)),
        "mathml": lambda row: Markup(typeset.mathml(row)),
    }
    text = environment.get_template(template).render(**values)
    return _with_packages(text) if suffix == "tex" else text


def _with_packages(document: str) -> str:
    """Only those that it uses, so that it compiles with a small installation of TeX."""
    used = (lines for commands, lines in _PACKAGES.items() if re.search(commands, document))
    return document.replace("% packages\n", "".join(f"{lines}\n" for lines in used), 1)


def model_document(model: Model) -> str:
    """A model as a LaTeX document that reads back as the same model. Any other is refused."""
    from verifier.writers.tex import tex_text

    return tex_text(
        model, lambda sections, hints: render("model.tex", sections=sections, hints=hints)
    )
