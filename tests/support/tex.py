"""Running pdflatex, which may be installed with few of its packages."""

import os
import re
import subprocess

import pytest

_MISSING = re.compile(r"File `([^']+\.(?:sty|cls|def))' not found|Font \S+=(\S+).* not loadable")


def compiled(document, folder):
    """The PDF. The test is skipped if TeX lacks a package, unless all tools are required."""
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", document]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    missing = _MISSING.search(run.stdout)
    if run.returncode and missing and not os.environ.get("ERRATA_REQUIRE_TOOLS"):
        pytest.skip(f"TeX's {missing[missing.lastindex]} is not installed")
    assert run.returncode == 0, run.stdout[-2000:]
    return (folder / document.with_suffix(".pdf").name).read_bytes()
