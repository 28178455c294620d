"""The pytest plugin. With `--errata`, each model that the tests solve is audited.

pytest loads this file in every run, so without the flag it imports nothing of errata.
"""

import pytest

_NAME = "errata-audits"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("errata").addoption(
        "--errata", action="store_true", help="audit each model that the tests solve"
    )
    parser.getgroup("errata").addoption(
        "--errata-update", action="store_true", help="let assert_same_model store the models"
    )


def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    """Before any conftest, which may import a solve function by its name."""
    if getattr(early_config.known_args_namespace, "errata", False):
        _start(early_config)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "errata(ignore=[CODE, ...]): with --errata, such findings are expected"
    )
    if config.getoption("errata_update"):
        from errata.snapshots import UPDATE

        (patch := pytest.MonkeyPatch()).setenv(UPDATE, "1")
        config.add_cleanup(patch.undo)
    if config.getoption("errata"):
        _start(config)


def _start(config: pytest.Config) -> None:
    from errata.pytest_audits import Audits

    if not config.pluginmanager.has_plugin(_NAME):
        config.pluginmanager.register(audits := Audits(), _NAME)
        audits.watch.start()
        config.add_cleanup(audits.watch.stop)
