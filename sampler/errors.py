"""The error that bad input raises, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A setting, file or model that cannot be used. The message names the cause in one line.

    Example:
        >>> import sampler
        >>> try:
        ...     sampler.run(model="rotr")
        ... except sampler.InputError as error:
        ...     print(error)
        unknown model 'rotr'; did you mean 'rotor'?
    """


class OtherAction(InputError):
    """A physical system that is valid, but is not the one that Ergoscope samples."""


def quote(value: object, limit: int = 40) -> str:
    """Show what a user gave, short and on one line whatever it holds."""
    is_numpy_scalar = getattr(value, "shape", None) == ()
    if is_numpy_scalar:
        value = value.item()  # type: ignore[attr-defined]
    try:
        text = repr(value)
    except ValueError:  # An integer with more digits than Python will print.
        return "a huge number"
    text = " ".join(text.split())
    return text if len(text) <= limit else text[: limit - 1] + "…"


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    names = list(known)
    by_lower = {candidate.lower(): candidate for candidate in names}
    close = difflib.get_close_matches(str(name)[:80].lower(), by_lower, n=1)
    hint = f"did you mean {by_lower[close[0]]!r}?" if close else f"choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {quote(name)}; {hint}")
