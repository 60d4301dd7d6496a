"""The parts of a reply that belong to the tabs Tune and Check.

app/web/jobs/messages.d.ts has the same types.
"""

from collections.abc import Sequence
from typing import TypedDict

from sampler.tables.table import Table

Boxes = dict[str, dict[str, str | bool]]  # For each kind of job, what its form holds.
# For each kind of job and each of its menus: the values, their labels, and what the box beside
# the menu stands for while it is empty.
Choices = dict[str, dict[str, list[tuple[str, str, str]]]]


class CheckView(TypedDict):
    name: str
    value: str
    limit: str
    state: str
    sentence: str


class UploadView(TypedDict):
    key: str
    name: str
    size: int
    received: int


class UploadsView(TypedDict):
    files: list[UploadView]
    piece: int
    limits: str


class Progress(TypedDict):
    stage: str
    fraction: float


class Answer(TypedDict):
    title: str
    sentences: list[str]
    colour: str  # That of this verdict, or none.


class Fold(TypedDict):
    title: str
    tables: list[Table]


class ComplaintView(TypedDict):
    job: str
    box: str  # Without one, it concerns the whole form.
    text: str


class BenchView(TypedDict):
    """How the jobs stand to the page's settings."""

    marks: dict[str, str]  # For each result: why it belongs to other settings, if it does.
    handing: dict[str, str]  # For the forms that hand settings over: which ones.
    usual: dict[str, str]  # What an empty box for the run's length stands for.
    choices: Choices


class KeptView(TypedDict):
    key: str  # Under it the server keeps the visitor's work, once there is some.
    promise: str
    loss: str  # What is gone, and why.


class JobView(TypedDict, total=False):
    error: str
    box: str  # The one that the error concerns, or none.
    message: str
    answers: list[Answer]
    notes: list[str]  # Warnings among them, so they are never folded.
    about: str
    applies: str
    files: list[str]
    unfinished: list[str]  # The files of a later job that was cut short.
    rows: Sequence[tuple[str, list[str], str]]  # Title, captions and Bokeh document.
    map: str  # HTML, in which all text is escaped.
    command: str  # For a shell.
    checks: list[CheckView]
    updates: Table
    folds: list[Fold]
