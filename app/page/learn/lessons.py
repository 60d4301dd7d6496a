"""Lessons: Markdown files that begin with their experiments' settings, in TOML between +++.

docs/teaching.md describes the format. Lessons before version 3 still open, and use the leapfrog
unless they name an integrator. Those of version 1 show no figures.
"""

import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from app.page.connection.messages import AnswerView, LessonView, PredictionView
from app.page.learn.lesson_files import BUILT_IN, paths_by_name
from app.page.learn.lesson_text import place_of, render_text
from app.page.learn.recorded_values import Recorded, read_recorded
from app.page.markup import plain_heading, render_heading, render_inline
from app.page.settings.options import OPENING_SEED, VIEW
from app.page.settings.setup import Setup
from app.page.settings.shown import (
    ANSWER,
    CONTROLS,
    OF_THE_ANSWER,
    PARTS,
    hides_the_answer,
    shown_after,
)
from sampler.frontend import (
    FIRST_VERSION,
    LESSONS,
    InputError,
    PathLike,
    check_keys,
    collected_notes,
    decode,
    has_figures_and_predictions,
    is_lattice_name,
    located,
    named_lattice,
    note,
    read_file,
)
from sampler.schema.kinds import Choice, Field, Switch

_REQUIRED_KEYS = ("title", "question", "experiment")
_OTHER_KEYS = ("format_version", "chapter", "show", "hide", "controls", "prediction")
_PREDICTION_MARK = re.compile(r"^\?\?\?[ \t]*$", re.MULTILINE)


class Experiment(NamedTuple):
    label: str
    view: str
    values: dict[str, Any]
    name: str  # By which links and the prediction refer to it. It may be empty.
    has_button: bool
    shown: frozenset[str]  # The parts of the page.
    solution: str | None  # As HTML, perhaps empty. None unless it hides the answer.
    recorded: Recorded


class Lesson(NamedTuple):
    title: str
    question: str
    experiments: list[Experiment]
    html: str  # With a prediction, only the text before it.
    chapter: str
    prediction: PredictionView | None

    @property
    def whole_html(self) -> str:
        return self.html + (self.prediction["html_after"] if self.prediction else "")


def _text(table: dict[str, Any], key: str) -> str:
    """A missing key gives an empty text."""
    if not isinstance(table.get(key, ""), str):
        raise InputError(f"{key} must be a text between quotation marks")
    return table.get(key, "").strip()


def _controls(names: Any) -> list[str]:
    if not isinstance(names, list):
        raise InputError('controls must be a list, such as ["n_md", "step"]')
    return [Choice("control", "", "", CONTROLS).parse(name) for name in names]


def _shown_by(head: dict[str, Any]) -> frozenset[str]:
    """`controls` is the older key, which chooses among the controls alone."""
    shown = shown_after(head, frozenset(PARTS))
    if "controls" in head:
        return shown.difference(CONTROLS).union(_controls(head["controls"]))
    return shown


def _solution(table: dict[str, Any], head: dict[str, Any]) -> str | None:
    if hides_the_answer(table) or hides_the_answer(head):
        return render_inline(_text(table, "solution"))
    if "solution" in table:
        raise InputError(f'a solution is shown only by an experiment with hide = ["{ANSWER}"]')
    return None


def _experiment(table: Any, version: int, head: dict[str, Any]) -> Experiment:
    if not isinstance(table, dict):
        raise InputError("each experiment is a table that begins with [[experiment]]")
    label = Field("label", "", "").parse(table.pop("label", "Set up the experiment"))
    view = VIEW.parse(table.pop("view", "explore"))
    name = Field("name", "", "").parse(table.pop("name", ""))
    if not re.fullmatch(r"[\w-]*", name, re.ASCII):
        raise InputError("an experiment's name may hold only a to z, digits, - and _")
    has_button = Switch("button", "", "").parse(table.pop("button", True))
    recorded = read_recorded(table.pop("recorded", None))
    if isinstance(table.get("lattice"), str):
        if not is_lattice_name(table["lattice"]):
            raise InputError("a lesson's lattice must be a name or a table, not a path")
        with collected_notes():  # Those on a lattice are no news to the lesson's author.
            table["lattice"] = named_lattice(table["lattice"])
    shown = shown_after(table, _shown_by(head))
    solution = _solution(table, head)
    table = {key: value for key, value in table.items() if key not in ("show", "hide", "solution")}
    table = LESSONS.with_former_defaults(table, version, by_hand=True)
    with collected_notes():
        Setup.of(table)
    values = {"seed": OPENING_SEED} | table
    return Experiment(label, view, values, name, has_button, shown, solution, recorded)


def _experiments(tables: Any, version: int, head: dict[str, Any]) -> list[Experiment]:
    if not isinstance(tables, list):
        tables = [tables]
    if not tables:
        raise InputError("a lesson needs at least one [[experiment]]")
    experiments = [_experiment(table, version, head) for table in tables]
    names = [each.name for each in experiments if each.name]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two experiments have the name {name!r}")
    return experiments


def _answer(table: Any) -> AnswerView:
    check_keys(table, ("text", "why", "right"), required=("text", "why"))
    return {
        "html": render_inline(_text(table, "text")),
        "why": render_inline(_text(table, "why")),
        "right": Switch("right", "", "").parse(table.get("right", False)),
    }


def _prediction(table: Any, experiment_names: list[str], html_after: str) -> PredictionView:
    if not isinstance(table, dict):
        raise InputError("a lesson can have one, as a table that begins with [prediction]")
    check_keys(table, ("question", "experiment", "answer"), required=("question",))
    tables = table.get("answer")
    if not isinstance(tables, list) or len(tables) < 2:
        raise InputError("give at least two answers, each beginning with [[prediction.answer]]")
    answers = []
    for number, each in enumerate(tables, start=1):
        with located(f"answer {number}"):
            answers.append(_answer(each))
    if not any(answer["right"] for answer in answers):
        raise InputError("no answer is right; mark one with right = true")
    name = _text(table, "experiment")
    return {
        "question": render_inline(_text(table, "question")),
        "answers": answers,
        "experiment": place_of(name, experiment_names) if name else 0,
        "html_after": html_after,
    }


def _head_and_text(content: bytes) -> tuple[dict[str, Any], str]:
    parts = re.split(r"^\+\+\+[ \t]*$", decode(content), maxsplit=2, flags=re.MULTILINE)
    if len(parts) < 3 or parts[0].strip():
        raise InputError("a lesson begins with its settings between two lines of +++")
    try:
        return tomllib.loads(parts[0] + parts[1]), parts[2]
    except ValueError as error:
        raise InputError(f"bad TOML: {error}") from None


def _around_the_prediction(text: str) -> tuple[str, str]:
    """Without the mark, all of the text waits for the answer."""
    parts = _PREDICTION_MARK.split(text)
    if len(parts) > 2:
        raise InputError("the line ??? marks the place of the prediction, and may come only once")
    return (parts[0], parts[1]) if len(parts) == 2 else ("", text)


def _lesson(content: bytes, folder: Path, lesson_names: Collection[str]) -> Lesson:
    head, text = _head_and_text(content)
    version = LESSONS.version_of(head.get("format_version", FIRST_VERSION))
    is_illustrated = has_figures_and_predictions(version)
    check_keys(head, (*_REQUIRED_KEYS, *_OTHER_KEYS), required=_REQUIRED_KEYS)
    experiments = _experiments(head["experiment"], version, head)
    names = [each.name for each in experiments]

    def render(markdown: str) -> str:
        return render_text(markdown, names, lesson_names, folder if is_illustrated else None)

    prediction = None
    if "prediction" in head:
        text, text_after = _around_the_prediction(text)
        html_after = render(text_after)
        with located("prediction"):
            prediction = _prediction(head["prediction"], names, html_after)
    elif is_illustrated and _PREDICTION_MARK.search(text):
        raise InputError("the line ??? marks the place of a [prediction], but there is none")
    return Lesson(
        title=_text(head, "title"),
        question=_text(head, "question"),
        experiments=experiments,
        html=render(text),
        chapter=_text(head, "chapter"),
        prediction=prediction,
    )


def read_lessons(folder: PathLike) -> dict[str, Lesson]:
    """By the names in their links. It warns with `note` of mistakes that a lesson survives."""
    paths = paths_by_name(Path(folder))
    if not paths:
        raise InputError(f"found no lesson (*.md) in {folder}")
    built_in = paths_by_name(BUILT_IN)
    lessons = {}
    for name, path in paths.items():
        content, file_name = read_file(path)
        with located(file_name), collected_notes() as warnings:
            lessons[name] = _lesson(content, path.parent, built_in | paths)
        if name in built_in and not path.samefile(built_in[name]):
            warnings.append(f"it replaces the built-in lesson {name!r}")
        for warning in warnings:
            note(f"{file_name}: {warning}")
    return lessons


def _open_experiment(lessons: dict[str, Lesson], page: Mapping[str, Any]) -> Experiment:
    lesson = lessons.get(page.get("lesson", ""), next(iter(lessons.values())))
    return lesson.experiments[min(page.get("experiment", 1), len(lesson.experiments)) - 1]


def stop_in_new_tab(
    lessons: dict[str, Lesson], page: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """An experiment's stop belongs to the Learn tab. In the others its chains run on."""
    was_learning, is_learning = page["tab"] == "learn", changes.get("tab", page["tab"]) == "learn"
    if was_learning == is_learning:
        return {}
    stop = _open_experiment(lessons, page).values.get("stop")
    return {"stop": stop if is_learning else None} if stop else {}


def hidden_parts(lessons: dict[str, Lesson], page: Mapping[str, Any]) -> list[str]:
    """An experiment has its say only in the Learn tab, and a link has the last word.

    A hidden answer is listed with all of its parts, until the student has judged the chains.
    """
    shown, is_exercise = frozenset(PARTS), hides_the_answer(page)
    if page["tab"] == "learn":
        experiment = _open_experiment(lessons, page)
        shown = experiment.shown
        is_exercise = is_exercise or experiment.solution is not None
    hidden = set(PARTS) - shown_after(page, shown)
    if is_exercise and "judged" in page:
        hidden -= OF_THE_ANSWER
    elif is_exercise:
        hidden |= {ANSWER, *OF_THE_ANSWER}
    return [part for part in (*PARTS, ANSWER) if part in hidden]


def describe_lessons(lessons: dict[str, Lesson]) -> list[LessonView]:
    return [
        {
            "name": name,
            "chapter": plain_heading(lesson.chapter),
            "title": plain_heading(lesson.title),
            "question": plain_heading(lesson.question),
            "experiments": [plain_heading(each.label) for each in lesson.experiments],
            "title_html": render_heading(lesson.title),
            "question_html": render_heading(lesson.question),
            "labels_html": [render_heading(each.label) for each in lesson.experiments],
            "has_button": [each.has_button for each in lesson.experiments],
            "solutions_html": [each.solution for each in lesson.experiments],
            "html": lesson.html,
            "prediction": lesson.prediction,
            "switches_jacobian": any("jacobian" in each.values for each in lesson.experiments),
        }
        for name, lesson in lessons.items()
    ]
