"""A calculus sheet through the command."""

import pytest

import shell_cases
from inputs import cases


@pytest.mark.parametrize("case", cases("calculus"), ids=lambda case: case["id"])
def test_a_case(case, cli, tmp_path):
    shell_cases.require(case, cli, tmp_path)
