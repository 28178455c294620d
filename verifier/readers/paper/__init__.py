"""Formulations as papers print them: in LaTeX, Markdown, reStructuredText and notebooks.

| step | modules |
| --- | --- |
| document and macros | `tokens`, `macros`, `markup`, `document`, `formulations` |
| formulas | `signs`, `vocabulary`, `formulas`, `dots`, `rows`, `syntax` |
| symbols | `notation`, `symbols`, `homonyms`, `roles` |
| sets | `sets`, `index_sets`, `graphs`, `edges`, `conventions` |
| tree | `translation`, `statements`, `assembly`, `guesses`, `reader` |
| what the user checks and corrects | `ledger`, `sheet`, `comments` |
| back to text | `printer`, `writing` |

The grammar of rows works on `Sign`s, and knows nothing of the source that they came from.
The reader infers what print leaves open, and says so. It mends nothing, since a slip that it
smoothed over would be an erratum lost.
"""

from dataclasses import replace
from pathlib import Path

from verifier.model.findings import Repair
from verifier.model.model import Model
from verifier.model.source import Source
from verifier.readers.symplex import SYMPLEX


def _read(source: Source) -> list[Model]:
    from verifier.readers.paper.reader import read_document

    return read_document(source)


def _write_back(repair: Repair, model: Model, output: Path) -> Source:
    from verifier.readers.paper.writing import repaired_document

    return repaired_document(repair, model, output)


LATEX = replace(
    SYMPLEX,
    name="latex",
    symplex=SYMPLEX,
    suffixes=(".tex", ".md", ".rst", ".markdown", ".ltx"),
    shared_suffixes=(".ipynb",),
    rules=replace(SYMPLEX.rules, bare_words=False, set_keyword="\\subseteq"),
    read=_read,
    write_back=_write_back,
    recognises=r"\\begin\{",
)
