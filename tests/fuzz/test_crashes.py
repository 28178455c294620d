"""Whatever a file holds, it is read or refused."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fuzz.targets import SEEDS, read
from tests.support.helpers import mathprog
from verifier import verify


@pytest.mark.parametrize("suffix", SEEDS)
@settings(max_examples=100)
@given(data=st.data())
def test_a_file_with_its_words_shuffled_is_read_or_refused(suffix, data):
    words = re.findall(r"\w+|\s+|.", data.draw(st.sampled_from(sorted(SEEDS[suffix]))).read_text())
    places = st.integers(0, len(words) - 1)
    for target, source in data.draw(
        st.lists(st.tuples(places, st.none() | places), min_size=1, max_size=4)
    ):
        words[target] = "" if source is None else words[source]
    assert read(suffix, "".join(words).encode()) in (True, False)


def test_a_variable_used_as_a_set():
    assert not read("mod", b"set S; var y{S}; var x{S}; s.t. c: sum{j in y} x[j] <= 1;")


def test_a_word_as_the_bound_of_a_number():
    model = mathprog("param a integer >= 'a'; var x; s.t. c: x >= a;\n# claim big: x >= 0;")
    assert [finding.code for finding in verify(model).findings] == ["vacuous"]
