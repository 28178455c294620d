"""What many tests need: paths, small models from text, and the command line."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from errata.cli import app
from verifier import load
from verifier.effort.budget import Budget
from verifier.model.resolve import resolve
from verifier.model.source import Source
from verifier.readers.common.json_data import data_from_json
from verifier.readers.files import parse_model
from verifier.solvers.instance.optimum import certified

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "models" / "dimeny_koltai_2024"
GALLERY = ROOT / "models" / "gallery"
MODELS = ROOT / "tests" / "models"
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-m", "errata"]
needs_shared = pytest.mark.skipif(not (SHARED / "paper").is_dir(), reason="there is no ../shared")


def needs(program):
    """CI installs them all, so there a missing program is a failure."""
    missing = not shutil.which(program) and not os.environ.get("ERRATA_REQUIRE_TOOLS")
    return pytest.mark.skipif(missing, reason=f"{program} is not installed")


def symplex(text):
    return parse_model(Source("test.symplex", text))


def mathprog(text):
    return parse_model(Source("test.mod", text))


def paper(name):
    return load(PAPER / f"{name}.symplex")


def put_back(fixed, faulty, *names):
    """The fixed model with these constraints of the faulty one."""
    for name in names:
        fixed = fixed.replacing(fixed.statement(name), faulty.statement(name))
    return resolve(fixed)


def optimum(model, instance):
    return certified(model, data_from_json(instance), Budget(120)).objective


def codes(result, severity=None):
    return [f.code for f in result.findings if severity in (None, f.severity)]


def errata(*arguments):
    result = CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)
    return result.exit_code, result.stdout, result.stderr


def errata_json(*arguments):
    status, out, _ = errata(*arguments, "--json")
    return status, json.loads(out)


def errata_process(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options
    )
