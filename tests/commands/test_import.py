"""`import ergoscope`, also beside a user's files that bear the names of our packages."""

import os
import subprocess
import sys

import pytest

import ergoscope
import sampler
from app.dashboard import dashboard
from app.plots import plot
from scripts.serving import ROOT


def test_it_has_the_public_names_and_no_others():
    expected = {name: getattr(sampler, name) for name in sampler.__all__}
    expected |= {"plot": plot, "dashboard": dashboard}
    assert {name: getattr(ergoscope, name) for name in dir(ergoscope)} == expected
    assert not hasattr(ergoscope, "frontend")


def python(script):
    surroundings = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, script]
    return subprocess.run(command, env=surroundings, capture_output=True, text=True)


@pytest.mark.parametrize(
    "file, name, package",
    [
        ("app.py", "dashboard", "app"),
        ("app/__init__.py", "plot", "app"),
        ("sampler.py", "run", "sampler"),
    ],
)
def test_a_file_that_hides_a_package_is_named_and_not_run(tmp_path, file, name, package):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('imported')")
    (tmp_path / "mine.py").write_text(f"from ergoscope import {name}")
    done = python(tmp_path / "mine.py")
    culprit = tmp_path / file.removesuffix("/__init__.py")
    assert done.stdout == ""
    assert done.stderr.splitlines()[-1] == (
        f"ImportError: {culprit} hides Ergoscope's package '{package}', so give it another name."
    )


def test_a_script_called_app_may_use_the_library_and_loads_no_interface(tmp_path):
    (tmp_path / "app.py").write_text(
        "import sys, ergoscope; print(ergoscope.__version__, 'panel' in sys.modules)"
    )
    assert python(tmp_path / "app.py").stdout == f"{sampler.__version__} False\n"
