import textwrap

import pytest

from verifier import Options
from verifier.readers.recorded.launch import run_script


@pytest.fixture
def run(tmp_path):
    def run(text, name="plan.py", pick="", seconds=100, **options):
        (tmp_path / name).write_text(textwrap.dedent(text))
        return run_script(f"{tmp_path / name}{pick}", Options(time_limit=seconds, **options))

    return run
