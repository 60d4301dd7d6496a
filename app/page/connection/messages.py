"""The messages between browser and server, as JSON.

app/web/connection/messages.d.ts has the same types.
"""

from typing import Any, NotRequired, Required, TypedDict

from app.page.connection.job_messages import (
    BenchView,
    Boxes,
    CheckView,
    ComplaintView,
    JobView,
    KeptView,
    Progress,
    UploadsView,
)

Packed = str  # 32-bit floats in base64.
Options = list[tuple[str, str]]  # A menu's names and titles.


class Question(TypedDict, total=False):
    actions: list[list[Any]]  # Each is a name and the arguments of `Visit._on_<name>`.
    groups: list[str]  # The plots that are in sight.
    afresh: bool  # The browser wants everything again.


class PresetView(TypedDict):
    name: str
    title: str
    picture: str  # A data URL.


class PresetGroup(TypedDict):
    title: str
    meaning: str
    presets: list[PresetView]


class Menus(TypedDict):
    presets: list[PresetGroup]
    lattices: list[tuple[str, str, str]]
    max_file_bytes: int
    invitation: tuple[str, str] | None  # A classroom's address, and its QR code.
    judgements: Options  # What a student can say of a side whose verdict is hidden.
    palette: dict[str, str]  # The plots' colours, for a saved picture's legend.


class ControlLook(TypedDict, total=False):
    placeholder: str
    sets: str  # The setting that it changes, if that is not its own name.
    span: tuple[float, float]  # A slider's ends.
    off: bool  # Its left end is 0.
    whole: bool
    caption: str
    note: str | None
    fixed: bool  # A recording has no other value of it,
    choices: list[Any]  # or only these.


class Control(ControlLook):
    label: str
    help: str
    value: Any
    options: Options | None


class PageValues(TypedDict):
    """The settings of the page alone."""

    left: str
    left_sigma_r: NotRequired[float]
    left_heat: NotRequired[float]
    left_n_md: NotRequired[int]
    left_trajectory_length: NotRequired[float]
    left_integrator: NotRequired[str]
    site_x: int
    site_y: int
    axes: str
    probes: bool
    pace: str
    stop: NotRequired[int]
    playing: bool
    colour: str
    tab: str
    present: bool
    lesson: NotRequired[str]
    experiment: NotRequired[int]  # The last one that was opened, counted from 1.
    view: NotRequired[str]
    jacobian: bool
    below: NotRequired[str]
    placed: NotRequired[str]
    show: NotRequired[str]
    hide: NotRequired[str]
    judged: NotRequired[str]  # The student's verdicts on both sides, with a comma between them.
    fixed_ratio: NotRequired[float]


class Drawing(TypedDict):
    name: str
    named: bool
    summary: str
    places: list[tuple[float, float]]
    bonds: list[tuple[int, int]]
    note: str | None


class Captions(TypedDict):
    """The settings in words, for a saved picture."""

    model: str
    jumps: list[str]


class FormulaView(TypedDict):
    text: str | None  # As the user typed it. None if the action is not typed.
    html: str  # Typeset.
    remark: str


class Mistake(TypedDict):
    """Why a typed formula was refused."""

    text: str
    message: str
    place: int | None  # An index into the text.


class SetupView(TypedDict):
    query: str
    page: PageValues
    view: str  # The tab whose plots a lesson shows.
    preset: str
    experiment: int | None
    hidden: list[str]  # The parts of the page that are left out.
    controls: dict[str, Control]
    lattice: Drawing | None
    formula: FormulaView | None
    clickable: bool
    has_sectors: bool
    has_portrait: bool
    has_physics: bool  # The model measures further numbers on request.
    has_correlators: bool
    has_continuum: bool
    has_radial: bool  # The radial update is valid for this model.
    captions: Captions
    sizes: str
    model_settings: list[str]  # The controls that the model itself asks for.


class AnswerView(TypedDict):
    html: str
    why: str  # HTML too.
    right: bool


class PredictionView(TypedDict):
    question: str  # HTML.
    answers: list[AnswerView]
    experiment: int  # The one that shows the answer.
    html_after: str  # The rest of the lesson, which would give the answer away.


class LessonView(TypedDict):
    name: str
    chapter: str
    title: str
    question: str
    experiments: list[str]
    title_html: str  # The three above are plain text, for menus. These have typeset formulas.
    question_html: str
    labels_html: list[str]
    has_button: list[bool]  # For each experiment. The others are reached by links in the text.
    solutions_html: list[str | None]  # None for an experiment that does not hide the answer.
    html: str
    prediction: PredictionView | None
    switches_jacobian: bool


class Term(TypedDict):
    """An entry of the glossary."""

    key: str  # A lesson links to it as [words](#key).
    title: str
    html: str


class Axis(TypedDict):
    label: str
    range: tuple[float, float]
    ticks: list[tuple[float, str]]


class ExactDensity(TypedDict):
    picture: str  # A data URL.
    marginals: list[Packed]


class SceneView(TypedDict):
    """What both scatter plots show behind their points."""

    axes: list[Axis]
    sectors: bool
    capacity: dict[str, int]
    strip: bool  # There is one site, so only one axis means anything.
    barriers: list[Packed]
    exact: ExactDensity | None


class Status(TypedDict):
    phase: str
    error: str | None
    empty: bool
    minutes: int
    seeking: bool  # The chains run to the next crossing.
    stopped: bool  # They have made the iterations of "Stop after".
    unfinished: bool  # The latest settings are not taken up yet, or a stop is still to be reached.
    ended: NotRequired[bool]  # A recording is over.
    flowing: bool  # Draws keep coming, and are to be played out evenly.


class MoveView(TypedDict):
    update: str
    title: str
    terms: str
    probability: str
    accepted: bool
    path: Packed
    failed_path: Packed | None  # Of a trajectory that was halved: its first try.
    kick: Packed | None  # A trajectory's first momentum in the plane, in standard deviations.
    warmth: Packed | None  # Of a tempered trajectory: from 0 to 1 at each point of the path.
    energies: list[list[float]] | None  # The changes of S, p²/2 and H, step by step.


class Correlogram(TypedDict):
    curve: Packed
    caption: str
    window: float


class Plane(TypedDict):
    fresh: bool  # These points replace those that the browser has.
    first: int  # The iteration of the first point.
    last: int  # That of the chain's latest draw.
    #: Rows of x, y, the move that led there, the sector, and the iterations since `first`.
    points: Packed
    landings: Packed
    failures: Packed  # The draws from which unstable trajectories set out.
    histograms: list[Packed]
    position: Packed
    moves: list[MoveView]


class LandscapeView(TypedDict):
    """The action along one line."""

    line: str  # Its kind.
    range: tuple[float, float]
    floor: float  # All heights count from here.
    curves: list[Packed]  # At even places: one for each row of `ball`, or one for all.
    walls: list[Packed]  # For each curve, the places at which it is infinite.
    ball: Packed  # Rows of the place, S and H.
    is_jump: bool
    accepted: bool | None  # None if the ball rests.


class HistoryView(TypedDict):
    symbol: str
    rows: Packed  # Of an iteration's number and the value after it.
    stride: int  # Iterations from one row to the next.


class PortraitView(TypedDict):
    kind: str  # "path" or "map".
    values: Packed
    charge: int | None  # None before the first iteration.
    history: HistoryView


class Gap(TypedDict):
    """How far a mean lies from its yardstick."""

    text: str
    clear: bool  # It is too wide for chance.


class PhysicsRow(TypedDict):
    title: str
    symbol: str
    mean: float | None
    error: float | None
    exact: float | None
    value: str  # The mean with its error.
    yardstick: str  # The exact value, or else the other side's mean less this one's.
    gap: Gap | None


class EnergyErrorView(TypedDict):
    rows: list[tuple[str, str, bool]]  # Label, value, and whether that cannot be trusted.
    notes: list[str]
    title: str  # Of the histogram.
    bars: Packed  # Rows of the left edge, the right edge and the count.


class OutcomeSetting(TypedDict):
    label: str
    value: float | str
    text: str


class OutcomeNumber(TypedDict):
    label: str
    value: float
    error: float | None
    text: str
    doubt: str | None  # Why it cannot be trusted, even if the chain is mixing.


class Outcome(TypedDict):
    """What "Keep result" keeps of one side. Browsers store it: see web/results/rows.js."""

    settings: dict[str, OutcomeSetting]
    iterations: int
    numbers: dict[str, OutcomeNumber]
    verdict: tuple[str, str] | None  # Its name and title. None if it is hidden.
    repeatable: bool  # Chains that start afresh with these settings find the same numbers.
    version: str  # Of Ergoscope.


class Frame(TypedDict):
    """One side's readouts, and its part of each group of plots that was asked for."""

    verdict: str
    title: str
    reason: str
    checks: NotRequired[list[CheckView]]  # These three come only with a new analysis.
    advice: NotRequired[list[str]]
    outcome: NotRequired[Outcome]
    cure: tuple[str, str] | None  # The update that the advice names, and its button's words.
    doubtful: bool
    rows: dict[str, tuple[str, str, str]]  # Label, value and help.
    symbol: str
    lacks: str | None  # "mean" or "variance", if the observable has none.
    exact: float | None
    plane: NotRequired[Plane]
    portrait: NotRequired[PortraitView]
    landscapes: NotRequired[list[LandscapeView]]
    history: NotRequired[HistoryView]
    physics: NotRequired[list[PhysicsRow]]
    energy_error: NotRequired[EnergyErrorView | None]  # None before the first draw.
    running: NotRequired[Packed]
    correlogram: NotRequired[Correlogram]
    correlator: NotRequired[list[Packed]]  # Mean, error and exact value.


class RecordingView(TypedDict):
    """Only a published site sends this, in the browser."""

    command: str | None  # It opens the same settings live.
    licences: str  # The address of their file.


class Reply(TypedDict, total=False):
    """Most parts come only when they have changed."""

    wait: Required[int]  # Milliseconds until the next question.
    full: int  # There are this many seats, all taken.
    problems: list[str]
    cause: int  # The question's first action that led to a problem or a note.
    mistake: Mistake
    notes: list[str]
    loaded: str
    restarted: bool
    asks_for_panel: bool  # Whether the link, preset or experiment just opened names a lower panel.
    menus: Menus
    setup: SetupView
    lessons: list[LessonView]
    glossary: list[Term]
    math_font: str  # A woff2 file, in base64.
    documents: dict[str, str]
    status: Status
    scene: SceneView
    sides: list[Frame]
    iterations: str
    uploads: UploadsView
    announced: list[tuple[int, list[str]]]
    progress: dict[str, Progress]
    jobs: dict[str, JobView]
    bench: BenchView
    kept: KeptView
    boxes: Boxes
    complaints: list[ComplaintView]
    applied: tuple[str, int | None]
    publishing: float  # The share of a demonstration that has been recorded.
    recording: RecordingView
    downloads: list[tuple[str, str]]  # Name and base64.
