"""What AMPL has beyond MathProg: the commands that change nothing, and the names of the rest."""

import re

_REPORTING = {"option", "options", "print", "expand", "solexpand", "show", "xref", "close", "write"}
_CHANGING = {
    *("let", "fix", "unfix", "drop", "restore", "objective", "problem", "redeclare", "delete"),
    *("purge", "update", "reset", "read", "solution", "include", "model", "data", "commands"),
    *("repeat", "if", "break", "continue", "suffix", "function", "load", "call", "shell", "cd"),
    *("environ", "quit", "exit"),
}
COMMANDS = {"solve", "display", "printf", "table", *_REPORTING, *_CHANGING}
HINTS = {
    "let": "give the value in the data, or with `:=` in the declaration",
    "fix": "write a constraint that sets the variable",
    "drop": "remove the constraint",
    "objective": "put the objective that you mean first",
    "data": "name the data file after the model on the command line",
    "model": "name that file on the command line",
}
_CHANGING_OPTION = re.compile(
    r"\brelax_integrality\b(?!\s+0\b)"
    r"|_options\b.*?\b(?P<setting>relax\w*|lprelax|objno|multiobj|m..imize)\b(?!\s*=?\s*0\b)",
    re.DOTALL,
)
_FORMS = {
    r"<<": "this form of a piecewise-linear term (`<<`)",
    r"\b(ordered|circular)\s+by\b": "an ordering by another set (`ordered by`)",
    r"\bcomplements\b": "a complementarity constraint (`complements`)",
    r"==>|<==": "an implication other than `ROW ==> ROW else ROW`",
    r"(^|[=(,]|\bin|\bwithin)\s*inter\s*\{": "an iterated intersection (`inter`)",
    r"\b(alldiff|numberof|atleast|atmost|exactly|count)\b\s*[{(\w]": "a counting operator",
    r"\balldiff\s*\(.*": "a counting operator",
    r"\b(interval|in\s+integer)\s*[\[(]": "an interval (`interval`)",
    r"\{\s*if\b[^}]*": "a conditional indexing (`{if ...}`)",
    r"[\w,]\s*\bsuffix\s+\w": "a declared suffix (`suffix`)",
    r"[\w\]]\.(?!t\.)(?<!s\.t\.)[a-z]\w+": "a suffix other than MathProg's",
}
_ROW_FORMS = {
    r"\b(or|and|not)\b|\|\||&&|\b(forall|exists)\s*\{": "a logical constraint",
}
_NOT_ONLY_REPORTING = {
    *("set", "param", "var", "check", "minimize", "maximize", "subject", "subj", "s.t."),
    *("option", "options", "solve", *_CHANGING),
} - {"if"}


def only_reports(word: str, statement: str) -> bool:
    """Whether this command leaves the model and its data as they are."""
    return word in _REPORTING and not _changing_option(word, statement)


def is_conditional_output(unquoted: str) -> bool:
    """Whether this is an `if` whose branches only report."""
    words = re.findall(r"s\.t\.|\w+", unquoted)
    reports = not {"printf", "print", "display"}.isdisjoint(words)
    return words[:1] == ["if"] and reports and _NOT_ONLY_REPORTING.isdisjoint(words)


def _changing_option(word: str, statement: str) -> str | None:
    found = _CHANGING_OPTION.search(statement) if word.startswith("option") else None
    return (found["setting"] or found[0]) if found else None


def command(word: str, statement: str) -> str | None:
    """The name of a command that we refuse."""
    if setting := _changing_option(word, statement):
        return f"the option `{setting}`"
    return f"the `{word}` statement" if word in _CHANGING else None


def construct(statement: str, stuck_at: int, is_row: bool) -> str | None:
    """The name of the form at the place that MathProg's grammar could not get past."""
    for pattern, name in (_FORMS | _ROW_FORMS if is_row else _FORMS).items():
        if any(m.start() <= stuck_at <= m.end() for m in re.finditer(pattern, statement)):
            return name
    return None
