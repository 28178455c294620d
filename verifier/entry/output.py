"""Results and statements as words, formulas, JSON and files."""

from verifier.model.findings import show_beyond, show_not_checked, show_scope, show_sizes
from verifier.model.spelling import label_in, print_declaration
from verifier.model.values import label, show
from verifier.model.wording import counted, listed
from verifier.printing import typeset
from verifier.printing.latex import latex_text
from verifier.printing.results import finding_text, gravest_first, grounds, harmless, result_text
from verifier.writers.document import Json, Writer, check_json, solved_json
from verifier.writers.files import exported, row_count, solver_files

__all__ = [
    "Json",
    "Writer",
    "check_json",
    "counted",
    "exported",
    "finding_text",
    "gravest_first",
    "grounds",
    "harmless",
    "label",
    "label_in",
    "latex_text",
    "listed",
    "print_declaration",
    "result_text",
    "row_count",
    "show",
    "show_beyond",
    "show_not_checked",
    "show_scope",
    "show_sizes",
    "solved_json",
    "solver_files",
    "typeset",
]
