"""Fuzzing the readers with atheris, which is not part of the tests' environment.

python -m tests.fuzz.parsers symplex|mod|dat|json|alb|toml -max_total_time=60

Anything but an `InputError` is a crash. Its input belongs in tests/fuzz/test_crashes.py.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["verifier", "errata"]):
    from tests.fuzz.targets import SEEDS, read

if __name__ == "__main__":
    suffix = sys.argv.pop(1)
    with tempfile.TemporaryDirectory() as corpus:
        for position, seed in enumerate(SEEDS[suffix]):
            Path(corpus, str(position)).write_bytes(seed.read_bytes())
        atheris.Setup(
            [*sys.argv, corpus, "-max_len=3000", "-timeout=20"], lambda raw: read(suffix, raw)
        )
        atheris.Fuzz()
