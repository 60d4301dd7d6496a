"""Every public name is documented in one style, with an example that works."""

import doctest
import inspect
import re

import pytest

import sampler
from sampler.schema.table import setting_names

PUBLIC = [name for name in sampler.__all__ if name != "__version__"]
SLOW = {"Model", "tune"}


@pytest.mark.parametrize("name", [name for name in PUBLIC if name != "InputError"])
def test_every_argument_is_described(name):
    public = getattr(sampler, name)
    described = re.findall(r"^    \**(\w+): ", inspect.getdoc(public), re.MULTILINE)
    arguments = set(inspect.signature(public).parameters)
    if "settings" in described:
        arguments -= set(setting_names())
    assert "\nArgs:\n" in inspect.getdoc(public)
    assert set(described) - {"settings", "InputError"} == arguments


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.long if name in SLOW else ()) for name in PUBLIC]
)
def test_the_example_works(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(sampler, name)).partition("\nExample:\n")[2]
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert any(step.want for step in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0
