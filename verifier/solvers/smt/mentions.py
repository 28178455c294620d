"""Which symbols a text of SMT-LIB depends on."""

import re

from verifier.solvers.smt.script import Script

_SYMBOL = re.compile(r"\|[^|]*\|")


def symbols_in(text: str) -> set[str]:
    """Those that stand in the text itself, and not behind a definition."""
    return set(_SYMBOL.findall(text))


def behind_definitions(script: Script) -> set[str]:
    """Those on which a text may depend without showing it."""
    return symbols_in("".join(line for line in script.lines if line.startswith("(define-fun")))
