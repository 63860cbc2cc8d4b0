"""One preset for each instrument, against every recording of it."""

import pytest

from benchmarks.recordings import CASES, compare, partial_error
from tests.shared_data import needs_shared


@needs_shared
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.file)
def test_the_first_ten_partials_are_within_6_db(case):
    assert partial_error(*compare(case)) < 6
