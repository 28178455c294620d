"""What a run gives."""

import pytest

from verifier import InputError


def refusal(run, *arguments, **options):
    with pytest.raises(InputError) as caught:
        run(*arguments, **options)
    (finding,) = caught.value.findings
    return finding


def remarks(model, severity):
    return " ".join(each.message for each in model.extras.remarks if each.severity == severity)
