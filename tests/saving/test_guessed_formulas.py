"""A released file keeps the reading that its formula had, with a warning where that has changed."""

from pathlib import Path

import pytest

import sampler
from app.page.learn.lessons import read_lessons
from sampler.notes import collected_notes
from sampler.saving.migrations import SCAN_TABLES, recorded_settings
from sampler.saving.run_file import parse_run_file
from tests.saving import released

FIXTURES = Path(__file__).parents[1] / "release_8bd9d8d"
TYPED, GUESSED = "x^2/2 + 2cos 2(x-1)", "x^2/2 + 2*cos(2)*(x - 1)"
# What commit 8bd9d8d drew when it went on from the 40 draws of the fixture.
NEXT_DRAWS = [1.622702063222756, 0.31803014886151537, 0.6112168408127832, 0.4782670454467866]


def read_run_file(action, version):
    with collected_notes() as notes:
        content = f"format_version = {version}\naction = '{action}'".encode()
        return parse_run_file(content, "run.toml")["action"], notes


@pytest.mark.parametrize("given", [{}, {"action": TYPED}])
def test_a_saved_run_opens_and_resumes_in_its_old_reading(given, tmp_path):
    path = released.unpack(FIXTURES, "guessed", tmp_path)
    assert GUESSED in " ".join(sampler.check(path).notes)
    result = sampler.run(out=path, resume=True, steps=44, **given)
    assert GUESSED in " ".join(result.notes)
    assert result.observables.x_0.exact == pytest.approx(0.832293, abs=1e-5)
    released.assert_has_draws(path, {"firsts": [40], "draws": {"x_0": [NEXT_DRAWS]}})
    assert sampler.run(out=path, resume=True, steps=48, **given).settings.action == GUESSED


@pytest.mark.parametrize(
    "typed, guessed",
    [
        (TYPED, GUESSED),
        ("|2|x|-3| + x^2", "abs(2)*x*abs(-3) + x^2"),
        ("x - log2 x", "x - ln(2*x)"),
        ("1/√2 x^2", "1/sqrt(2*x^2)"),
        ("x^2 + y(y - 1)", "x^2 + x*(y - 1)"),
        ("x[[1]]^2", "x*1^2"),
    ],
)
def test_only_an_older_run_file_keeps_the_guess(typed, guessed):
    action, notes = read_run_file(typed, version=1)
    assert action == guessed
    assert guessed in notes[0]
    assert read_run_file(typed, version=2) == (typed, [])


@pytest.mark.parametrize("action", ["1/2x² + sin 2x", "log2(x)", "log2 x + z", "(x"])
def test_a_formula_that_was_never_read_otherwise_stays_as_it_is(action):
    assert read_run_file(action, version=1) == (action, [])


def test_a_file_that_names_no_version_gets_the_right_reading_with_a_warning():
    with collected_notes() as notes:
        assert parse_run_file(b"action = 'y(y - 1)'", "run.toml")["action"] == "y(y - 1)"
    assert "is read as y*(y - 1)" in notes[0]


def test_a_released_scan_table_keeps_the_guess():
    assert recorded_settings(SCAN_TABLES, {"action": TYPED}, version=1)["action"] == GUESSED


def test_a_released_lesson_keeps_the_guess_and_warns_its_author(tmp_path):
    head = f'title = "T"\nquestion = "Q?"\n[[experiment]]\nmodel = "formula"\naction = "{TYPED}"'
    (tmp_path / "1-mine.md").write_text(f"+++\n{head}\n+++\nText.\n", "utf-8")
    with collected_notes() as notes:
        (lesson,) = read_lessons(tmp_path).values()
    assert lesson.experiments[0].values["action"] == GUESSED
    assert GUESSED in notes[0]
