"""What every command returns: plain values that are strict JSON as they stand."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


class Result(dict[str, Any]):
    """A dict with the keys of `--json`, which are also its attributes: `result.acceptance.hmc`."""

    views: Any  # What plots of it show, or None. An attribute alone, since it is no JSON.

    draws: Any  # Likewise, the DataTree of a run that was asked for it.

    def __getattr__(self, key: str) -> Any:
        if key in self:
            return self[key]
        if key == "views":
            return None
        raise AttributeError(key)


# Results that were stored without their `kind` are known by a key that only one command gives.
# A check has all the keys of a run, so it comes first.
_TELLING_KEYS = {
    "check": "files",
    "run": "observables",
    "tune": "decision",
    "scan": "points",
    "scaling": "scans",
    "export": "text",
}


def kind_of(result: Mapping[str, Any]) -> str | None:
    """The name of the command that made this result, or None if none did."""
    if "kind" in result:
        return result["kind"]
    for kind, key in _TELLING_KEYS.items():
        if key in result:
            return kind
    return None


@functools.cache
def _callable_kind(kind: type) -> type:
    """A kind of value that can be called too. Its copies and pickles are of the plain kind."""

    class CallableValue(kind):  # type: ignore[misc]
        _method: Callable[..., Any]

        def __call__(self, *args: Any, **kwargs: Any) -> Any:
            return self._method(*args, **kwargs)

        def __reduce_ex__(self, _: Any) -> Any:
            return kind, (kind(self),)

    return CallableValue


class _KeyOrMethod:
    """An attribute such as `update`, which names a method of dict and may also name a key.

    Then it is the key's value, and calling it still calls the method. Both are needed: `settings`
    has the key `update`, and a user's column can be named `items`, which `json.dumps` calls.
    """

    # None and booleans cannot be made callable. No reader of dicts can do without these methods.
    _ESSENTIAL = ("keys", "values", "items", "get")

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, result: Result | None, owner: type) -> Any:
        method = vars(dict)[self._name].__get__(result, owner)
        if result is None or self._name not in result:
            return method
        value = result[self._name]
        for kind in (Result, dict, list, str, float, int):
            if isinstance(value, kind) and not isinstance(value, bool):
                both = _callable_kind(kind)(value)
                both._method = method
                return both
        return method if self._name in self._ESSENTIAL else value


for _name in vars(dict):
    if not _name.startswith("_"):
        setattr(Result, _name, _KeyOrMethod(_name))


def plain(value: Any) -> Any:
    """Results, lists, numbers and text. A number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return Result({key: plain(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value
