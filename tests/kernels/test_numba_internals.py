"""Each private interface of Numba that we use still does what we use it for."""

import re
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.codegen import JITCodeLibrary

from sampler.kernels import internals, pipeline, rows
from sampler.kernels.jit import OPTIONS, Generic, kernel
from sampler.kernels.pointer import evaluate_at
from scripts.serving import ROOT

PRIVATE = re.compile(
    r"llvmlite|numba\.(core|np|cpython|misc)\b(?!\.errors)|\b_nrt\b|\.call_conv\b|config\.CACHE_DIR"
    r"|\.(overloads|targetoptions|fndesc|enable_caching)\b"
)


class Line(NamedTuple):
    slope: float


class Other(NamedTuple):
    slope: float


def test_only_the_named_files_reach_into_numba():
    sources = [*ROOT.glob("sampler/**/*.py"), *ROOT.glob("app/**/*.py")]
    found = {path for path in sources if PRIVATE.search(path.read_text("utf-8"))}
    named = ["internals", "pipeline", "pointer", "rows", "slices", "strips", "tile"]
    assert found == {ROOT / "sampler" / "kernels" / f"{name}.py" for name in named}


def test_without_the_runtime_nothing_can_allocate():
    def allocate():
        return np.empty(3).size

    assert numba.njit(**internals.runtime_option(True))(allocate)() == 3
    with pytest.raises(numba.TypingError, match="empty"):
        numba.njit(**internals.runtime_option(False))(allocate)()


def test_a_random_generator_is_recognised():
    assert internals.is_random_generator(numba.typeof(np.random.default_rng(0)))
    assert not internals.is_random_generator(numba.typeof(np.empty(1)))


def test_the_cache_goes_to_our_folder_and_the_users_stays(tmp_path):
    users_folder = numba.config.CACHE_DIR
    double = numba.njit(lambda x: 2 * x)
    internals.cache_in(double, tmp_path)
    assert double(2) == 4
    assert {path.suffix for path in tmp_path.rglob("*.nb?")} == {".nbi", ".nbc"}
    assert users_folder == numba.config.CACHE_DIR


def test_a_copy_keeps_the_users_options_and_takes_ours():
    def third(x):
        value = x[2]
        return 2 * value

    original = numba.njit(locals={"value": numba.float32}, nogil=True)(third)
    copy = internals.jit_like(original, third, boundscheck=True)
    assert copy.targetoptions["nogil"]
    assert copy(np.full(3, 0.1)) == 2 * float(np.float32(0.1))
    with pytest.raises(IndexError):
        copy(np.zeros(2))


def test_a_call_by_address_returns_values_and_passes_on_errors():
    @numba.njit
    def callee(model, field, out, both):
        if not both:
            raise ValueError("from the callee")
        out[0] = model.slope
        return model.slope * field[0], -1.0

    @numba.njit
    def caller(address, model, field, out, both):
        return evaluate_at(address, model, field, out, both)

    field, out = np.array([2.0]), np.zeros(1)
    callee(Line(1.0), field, out, True)
    address = internals.address_of(callee)
    assert caller(address, Line(3.0), field, out, True) == (6.0, -1.0)
    assert out[0] == 3
    with pytest.raises(ValueError, match="from the callee"):
        caller(address, Line(3.0), field, out, False)


@pytest.mark.skipif(not pipeline.IS_KNOWN_NUMBA, reason="This Numba gets its stock compiler.")
@pytest.mark.parametrize(
    "library, method",
    [
        ("_Library", "_optimize_functions"),
        ("_CalleeLibrary", "_optimize_final_module"),
        ("_CalleeLibrary", "_finalize_final_module"),
        ("_EntryLibrary", "_optimize_final_module"),
    ],
)
def test_numba_calls_the_methods_that_we_override(library, method, monkeypatch):
    """If it did not, the results would stay right, and only the first start would be slow."""
    assert hasattr(JITCodeLibrary, method)
    ours = getattr(getattr(pipeline, library), method)
    calls = []

    def noted(*args):
        calls.append(method)
        return ours(*args)

    monkeypatch.setattr(getattr(pipeline, library), method, noted)
    square = kernel(lambda x: x * x)
    entry = numba.njit(**OPTIONS, pipeline_class=pipeline.EntryCompiler)(lambda x: square(x) + 1)
    assert entry(3.0) == 10
    assert calls


def test_any_other_numba_gets_its_stock_compiler():
    program = (
        "import numba; numba.__version__ = '0.680.0'\n"
        "from sampler.kernels.jit import CALLEE_OPTIONS; print(*CALLEE_OPTIONS)"
    )
    options = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert "fastmath" in options
    assert "pipeline_class" not in options


def test_a_generic_kernel_chooses_its_body_by_class():
    value = Generic(lambda model: model.slope)
    value.register(Line)(lambda model: -model.slope)
    both = numba.njit(lambda line, other: (value(line), value(other)))
    assert both(Line(2.0), Other(2.0)) == (-2, 2)


def test_generated_vector_code_equals_numpy():
    """`tests/models/test_actions.py` does the same for `tile.py` and `slices.py`."""

    @numba.njit
    def add_and_multiply(out, factor, row):
        rows.add_multiple(out, factor, row, 0, len(row))
        return rows.imaginary_dot(out, row)

    rng = np.random.default_rng(0)
    for length in range(1, 6):
        out, row = rng.normal(size=(2, 2 * length)).view(complex)
        expected = out + (2 - 3j) * row
        assert add_and_multiply(out, 2 - 3j, row) == pytest.approx((expected @ row).imag)
        assert out == pytest.approx(expected)
