r"""Characters that cannot be shown, such as a line break or the start of a terminal's command.

Symplex writes them by their number in a string or a name that starts with u: `u"two\u{a}lines"`.
"""

import re
import sys

_ESCAPE = re.compile(r"\\u\{([0-9a-fA-F]{1,6})\}")


def visible(text: str, also: str = "") -> str:
    return "".join(c if c.isprintable() and c not in also else f"\\u{{{ord(c):x}}}" for c in text)


def quoted(text: str, quote: str) -> str:
    doubled = text.replace(quote, quote * 2)
    if text.isprintable():
        return quote + doubled + quote
    return "u" + quote + visible(doubled, also="\\") + quote


def unquoted(token: str) -> str:
    """The inverse of `quoted`."""
    quote = token[-1]
    text = token.removeprefix("u")[1:-1].replace(quote * 2, quote)
    return _ESCAPE.sub(_character, text) if token.startswith("u") else text


def _character(escape: re.Match[str]) -> str:
    number = int(escape[1], 16)
    return chr(number) if number <= sys.maxunicode else escape[0]
