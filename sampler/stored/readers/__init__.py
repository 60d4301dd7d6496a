"""Plain series from any sampler. A file's format is told by its content."""

from pathlib import Path

from sampler.errors import InputError
from sampler.files import hdf5
from sampler.files.text import decode, located, read_file
from sampler.stored.readers.arviz import read_arviz
from sampler.stored.readers.chain import MAX_BYTES, SeriesChain
from sampler.stored.readers.columns import read_columns
from sampler.stored.readers.hints import Hints
from sampler.stored.readers.ignored import Ignored
from sampler.stored.readers.npy import NPY_SIGNATURE, read_npy

__all__ = ["Hints", "Ignored", "SeriesChain", "read_series"]

_OTHER_FORMATS = {
    (b"\x1f\x8b",): "compressed with gzip; unpack it first",
    (b"\xfd7zXZ", b"BZh91AY", b"\x28\xb5\x2f\xfd"): "compressed; unpack it first",
    (b"PK\x03\x04",): "a zip archive, as .npz and .xlsx are; save the draws as .npy or CSV",
    (b"\xd0\xcf\x11\xe0",): "an Office document; save the draws as CSV",
    (b"CDF\x01", b"CDF\x02"): "netCDF 3, which has no group `posterior`; save it with ArviZ",
    (b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which is never loaded; save .npy or CSV",
}


def read_series(
    path: Path, ignored: Ignored | None = None, hints: Hints | None = None
) -> list[SeriesChain]:
    ignored = ignored or Ignored()
    start, name = read_file(path)
    with located(name):
        if start.startswith(hdf5.SIGNATURE):
            return read_arviz(path, ignored)
        if start.startswith(NPY_SIGNATURE):
            return read_npy(path, ignored)
        for signatures, kind in _OTHER_FORMATS.items():
            if start.startswith(signatures):
                raise InputError(f"the file is {kind}")
        if not path.is_file():
            raise InputError("this is not a regular file")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB")
        text = decode(path.read_bytes(), MAX_BYTES)
        return read_columns(text, ignored, (hints or Hints()).for_file(path))
