"""The versions that every written file carries."""

from sampler.errors import InputError, quote

__version__ = "0.1.0"

FORMAT_VERSION = 1


def check_format(version: object) -> None:
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"format version {quote(version)} is unknown to Ergoscope {__version__}, which reads "
            f"version {FORMAT_VERSION}; a newer release may read it"
        )
