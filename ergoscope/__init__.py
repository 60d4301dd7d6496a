"""Ergoscope's public names in one place: those of `sampler`, with `plot` and `dashboard`.

>>> import ergoscope
>>> ergoscope.run(model="toy", update="radial").verdict
'mixing'
"""

import importlib
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from app.dashboard import dashboard
    from app.plots import plot
    from sampler import InputError, Model, __version__, check, export, run, scaling, scan, tune

__all__ = [
    "InputError",
    "Model",
    "__version__",
    "check",
    "dashboard",
    "export",
    "plot",
    "run",
    "scaling",
    "scan",
    "tune",
]

_IN_THE_APP = {"dashboard": "app.dashboard", "plot": "app.plots"}


def _refuse_if_hidden(package: str) -> None:
    """Python looks beside the user's script first, and Panel's scripts are often called app.py."""
    ours = Path(__file__).resolve().parents[1] / package / "__init__.py"
    found = importlib.util.find_spec(package)  # This does not run the user's file.
    if found is None or found.origin is None or Path(found.origin).resolve() == ours:
        return
    theirs = Path(found.origin)
    if theirs.name == "__init__.py":
        theirs = theirs.parent
    raise ImportError(f"{theirs} hides Ergoscope's package '{package}', so give it another name.")


def __getattr__(name: str) -> Any:
    """Import on first use, so that a script which only samples does not wait for Panel."""
    if name not in __all__:
        raise AttributeError(f"module 'ergoscope' has no attribute {name!r}")
    _refuse_if_hidden("sampler")
    if name in _IN_THE_APP:
        _refuse_if_hidden("app")
    return getattr(importlib.import_module(_IN_THE_APP.get(name, "sampler")), name)


def __dir__() -> list[str]:
    return __all__
