"""The runs that the sheet asks for, made by the page's own server side without a browser."""

import re
import time
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from app.page.connection.messages import Outcome, Question
from app.page.visit import Visit
from scripts.serving import ROOT

FOLDER = ROOT / "assets" / "homework"
_LOOK_AGAIN_SECONDS = 0.05
#: The settings that the sheet's tables name, by the labels of their boxes.
SETTINGS = {
    "σ_R": "sigma_r",
    "Left σ_R": "left_sigma_r",
    "N_MD": "n_md",
    "Left N_MD": "left_n_md",
    "β": "beta",
    "d": "dim",
    "Trajectory length T": "trajectory_length",
}


class Exercise(NamedTuple):
    query: str  # Of its link.
    runs: list[dict[str, str]]  # For each, what the student types, by the label of its box.


def _read_exercise(text: str) -> Exercise:
    """Its table has a column for each run, and a row for each box."""
    (query,) = re.findall(r"\(http://127\.0\.0\.1:5006/app\?(\S+)\)", text)
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("|")]
    boxes = {label: values for label, *values in rows[2:]}  # After the head and its rule.
    columns = zip(*boxes.values(), strict=True)
    return Exercise(query, [dict(zip(boxes, column, strict=True)) for column in columns])


def exercises() -> list[Exercise]:
    """They are read from the sheet, so that the solutions cannot be those of other runs."""
    sections = re.split(r"^## \d\. ", (FOLDER / "sheet.md").read_text("utf-8"), flags=re.M)
    return [_read_exercise(text) for text in sections[1:]]


def _outcomes_at_the_stop(query: str) -> list[Outcome]:
    look: Question = {"groups": ["planes"]}
    visit = Visit({}, lambda: True)
    try:
        reply = visit.answer({**look, "actions": [["open", query]]})
        if reply["problems"]:
            raise ValueError(f"{query}: {reply['problems']}")
        while visit.answer(look)["status"]["unfinished"]:
            time.sleep(_LOOK_AGAIN_SECONDS)
        return [side["outcome"] for side in visit.answer({**look, "afresh": True})["sides"]]
    finally:
        visit.leave()


def table_of(exercise: Exercise) -> list[Outcome]:
    """The rows that a student keeps: those of the left and the right side of each run."""
    rows = []
    for run in exercise.runs:
        typed = {SETTINGS[label]: value for label, value in run.items()}
        rows += _outcomes_at_the_stop(urlencode(dict(parse_qsl(exercise.query)) | typed))
    return rows
