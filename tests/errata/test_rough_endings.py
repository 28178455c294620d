"""Whatever happens to the process or its output, there is no traceback and no internal error."""

import os
import subprocess
import sys

import pytest

from tests.support.helpers import COMMAND, MODELS, errata_process

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and raw names")
MODEL = str(MODELS / "transport.symplex")
COMMANDS = [["show", MODEL], ["lint", MODEL, "--json"], ["explain"], ["--version"]]


def run(arguments, stdout):
    return subprocess.run([*COMMAND, *arguments], stdout=stdout, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("arguments", COMMANDS)
def test_a_full_disk(arguments):
    with open("/dev/full", "w") as full:
        done = run(arguments, full)
    assert done.returncode == 2
    assert done.stderr == "error[file]: cannot write the output: No space left on device\n"


@pytest.mark.parametrize("arguments", COMMANDS[:3])
def test_a_closed_pipe(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = run(arguments, writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


def test_ctrl_c_while_the_program_loads():
    script = """
import signal, sys
sys.addaudithook(lambda e, a: e == "import" and a[0] == "typer" and signal.raise_signal(2))
signal.signal(signal.SIGINT, signal.default_int_handler)
from errata.__main__ import main
main()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


@pytest.mark.parametrize(
    "command",
    ["show", "lint --sarif", "audit --html page.html", "report", "export --output out.tex"],
)
def test_a_file_name_outside_the_locale(tmp_path, command):
    name = os.fsdecode(b"caf\xe9.mod")
    (tmp_path / name).write_text("var x binary; maximize z: x;\n# claim low: x <= 0;\n")
    verb, *options = command.split()
    done = errata_process(verb, name, *options, cwd=tmp_path, errors="replace")
    assert done.returncode == (1 if verb == "audit" else 0), done.stdout + done.stderr
