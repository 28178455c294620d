"""The rows that we read are the rows that the library builds, with bounds, types and objective."""

import pickle
import subprocess
import sys
from functools import cache
from random import Random

import pytest

from tests.support.helpers import ROOT
from tests.support.libraries import SPELLINGS, needs_library
from tests.support.matrices import difference, program_of
from tests.verifier.readers.python_styles import IN_EVERY_LIBRARY, IN_ONE_LIBRARY, drawn
from verifier.api import instance
from verifier.model.source import Source
from verifier.readers.python import PYTHON

SEEDS = range(3)
SCRIPTS = {
    f"{library}: {style}": spelling.script(body)
    for library, spelling in SPELLINGS.items()
    for style, body in IN_EVERY_LIBRARY.items()
} | IN_ONE_LIBRARY
BUILD = """
import pickle, sys
from verifier.readers.recorded import as_model
models = {}
for key, text in pickle.load(sys.stdin.buffer).items():
    exec(text, names := {})
    models[key] = as_model(names["m"])
sys.stdout.buffer.write(b"MODELS" + pickle.dumps(models))
"""


def with_data(name, seed):
    literals = (f"{key} = {value!r}\n" for key, value in drawn(Random(seed)).items())
    return "".join(literals) + SCRIPTS[name]


@cache
def built(library):
    """Each library has a process of its own, since some cannot share one."""
    names = (name for name in SCRIPTS if name.startswith(library))
    texts = {(name, seed): with_data(name, seed) for name in names for seed in SEEDS}
    command = [sys.executable, "-c", BUILD]
    ran = subprocess.run(command, input=pickle.dumps(texts), capture_output=True, cwd=ROOT)
    assert ran.returncode == 0, ran.stderr.decode()
    return pickle.loads(ran.stdout.partition(b"MODELS")[2])


@pytest.mark.parametrize("name", SCRIPTS)
def test_what_is_read_is_what_is_built(name):
    """What is read from one script must hold for the data of the others too."""
    needs_library(library := name.partition(":")[0])
    models = [PYTHON.read(Source("plan.py", with_data(name, seed)))[0] for seed in SEEDS]
    for seed, model in zip(SEEDS, models, strict=True):
        data, expected = instance(model, None), program_of(built(library)[name, seed], {})
        assert not difference(program_of(model, data), expected)
        assert not difference(program_of(models[0], data), expected)
