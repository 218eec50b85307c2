import tomllib

import pytest
from packaging.requirements import Requirement

from tests.reference import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_mosek", "numba"),
    [
        ("3.11", "linux", "x86_64", True, "0.68"),
        ("3.14", "linux", "aarch64", True, "0.68"),
        ("3.15", "linux", "x86_64", False, "0.68"),
        ("3.13", "win32", "AMD64", True, "0.68"),
        ("3.13", "darwin", "arm64", True, "0.68"),
        ("3.13", "darwin", "x86_64", False, "0.62"),
    ],
)
def test_a_platform_is_asked_only_for_wheels_that_it_has(python, system, machine, has_mosek, numba):
    platform = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    required = [
        requirement
        for requirement in map(Requirement, PROJECT["dependencies"])
        if not requirement.marker or requirement.marker.evaluate(platform)
    ]
    assert any(requirement.name == "mosek" for requirement in required) == has_mosek
    limits = [requirement.specifier for requirement in required if requirement.name == "numba"]
    releases = (f"0.{minor}" for minor in range(99, 60, -1))
    assert next(each for each in releases if all(each in limit for limit in limits)) == numba
