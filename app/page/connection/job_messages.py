"""The parts of a reply that belong to the tabs Tune and Check.

app/web/jobs/messages.d.ts has the same types.
"""

from collections.abc import Sequence
from typing import TypedDict

from sampler.tables.table import Table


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


class JobView(TypedDict, total=False):
    error: str
    message: str
    answers: list[Answer]
    notes: list[str]  # Warnings among them, so they are never folded.
    about: str
    applies: str
    files: list[str]
    rows: Sequence[tuple[str, list[str], str]]  # Title, captions and Bokeh document.
    checks: list[CheckView]
    updates: Table
    folds: list[Fold]
