"""One visitor's conversation with the server.

The browser asks for a frame when the one before has come, and sends what the user did along
with the question. So frames never queue, and a hidden or closed tab lets its sampler rest.
"""

import base64
import math
from collections.abc import Callable, Mapping
from typing import Any

from app.page.connection.messages import Question, Reply
from app.page.explore.formulas import ACTION, describe_mistake
from app.page.explore.measuring import measuring_for
from app.page.explore.physics import PHYSICS
from app.page.explore.pictures import LANDSCAPE
from app.page.jobs.complaints import Complaint, complaining_at
from app.page.jobs.keeping import Claim
from app.page.jobs.workbench import Workbench
from app.page.learn.lessons import hidden_parts, stop_in_new_tab
from app.page.opening import experiment_values, opened
from app.page.recorded.download import FOLDER, Download
from app.page.replies import IDLE_MS, Replies
from app.page.room import ROOM
from app.page.saving import correlators_csv
from app.page.settings.options import PACES
from app.page.settings.setup import Setup
from app.page.settings.shown import ANSWER
from app.page.sidebar.presets import PRESETS
from app.plots.live import GROUPS
from sampler.frontend import (
    InputError,
    Lattice,
    LiveSampler,
    Target,
    collected_notes,
    is_lattice_name,
    named_lattice,
    note,
    parse_lattice,
    parse_run_file,
    with_one_width,
)
from sampler.schema.table import FIELDS

_FULL_ROOM_MS = 5000  # Between two tries for a seat.
_PROGRESS_MS = 300  # Between two looks at a running job.


class Visit:
    def __init__(self, given: Mapping[str, Any], is_connected: Callable[[], bool]) -> None:
        self.is_connected = is_connected
        self._base = given  # What the page opens on, unless its link names another model.
        self._setup = Setup.of(given)
        model = given.get("model")
        self._own_model = model if isinstance(model, Target) else None
        self._sampler: LiveSampler | None = None
        self._download: Download | None = None
        self._claim = Claim(self)
        self._replies = Replies()
        self._reply: Reply = {"wait": 0}  # The one that is being written.

    @property
    def _workbench(self) -> Workbench:
        return self._claim.workbench

    def leave(self) -> None:
        ROOM.release(self)
        if self._sampler:
            self._sampler.stop()
        self._sampler = None
        if self._download:
            self._download.cancel()
        self._download = None
        self._claim.release()
        self._replies = Replies()

    def answer(self, message: Question) -> Reply:
        if self._sampler is None:
            if not ROOM.admit(self):
                return {"full": ROOM.seats, "wait": _FULL_ROOM_MS}
            self._sampler = LiveSampler(self._setup.sides, self._setup.plane)
        self._reply = {"problems": [], "wait": 0}
        if message.get("afresh"):
            self._replies = Replies()
        groups = [
            group for group in (*GROUPS, PHYSICS, LANDSCAPE) if group in message.get("groups", ())
        ]
        for index, (name, *arguments) in enumerate(message.get("actions", ())):
            self._act(name, arguments)
            if any(self._reply.get(key) for key in ("problems", "notes", "loaded")):
                self._reply.setdefault("cause", index)
            self._direct(self._sampler, groups)  # Actions that come together do as they do apart.
        self._direct(self._sampler, groups)

        reply = self._reply
        own_name = self._own_model.name if self._own_model else None
        self._replies.add_page(reply, self._setup, own_name, groups)
        self._claim.renew(self._setup)
        self._replies.add_jobs(reply, self._claim, self._setup)
        self._add_download(reply)
        if groups and message.get("actions"):
            self._sampler.wait_for_draws(ROOM.patience_seconds)
        wait = self._replies.add_frame(reply, self._sampler, groups) if groups else IDLE_MS
        reply["wait"] = min(wait, _PROGRESS_MS) if reply["progress"] or self._download else wait
        return reply

    def _add_download(self, reply: Reply) -> None:
        """The site that is being recorded, or how far it has come."""
        download = self._download
        if download is None:
            return
        if not download.future.done():
            reply["publishing"] = download.fraction
            return
        self._download = None
        try:
            content, notes = download.future.result()
        except InputError as error:
            reply["problems"].append(str(error))
            return
        reply.setdefault("notes", []).extend(notes)
        self._offer(f"{FOLDER}.zip", content)

    def _offer(self, name: str, content: bytes) -> None:
        self._reply.setdefault("downloads", []).append((name, base64.b64encode(content).decode()))

    def _act(self, name: str, arguments: list[Any]) -> None:
        try:
            with collected_notes() as notes:
                getattr(self, f"_on_{name}")(*arguments)
        except Complaint as complaint:
            self._reply.setdefault("complaints", []).append(complaint.view)
            return
        except InputError as error:
            self._reply["problems"].append(str(error))
            self._replies.repeat_setup()  # So that the control shows its old value again.
            return
        if name == "upload":
            self._reply["notes"] = notes
        elif name in ("open", "lattice"):  # The notes of other actions are no news.
            self._reply["notes"] = self._uncaptioned(notes)

    def _uncaptioned(self, notes: list[str]) -> list[str]:
        """The drawing's caption counts the sites and bonds already."""
        lattice = self._setup.settings.target.lattice
        return [text for text in notes if not (lattice and lattice.summary in text)]

    def _direct(self, sampler: LiveSampler, groups: list[str]) -> None:
        """Tell the sampler what the page is set to."""
        setup = self._setup
        sides = measuring_for(groups, setup.sides)
        sampler.configure(sides, setup.plane, setup.placed, setup.page.get("stop", math.inf))
        sampler.play(setup.page["playing"], PACES[setup.page["pace"]])

    def _on_open(self, query: str, keys: Any = None) -> None:
        if self._claim.resume(keys):
            self._reply["boxes"] = self._workbench.boxes
        self._setup, problems = opened(query, self._base, self._workbench.lattices)
        self._reply["asks_for_panel"] = "below" in self._setup.given
        self._reply["problems"] += [f"In the link, {problem}" for problem in problems]

    def _on_revisit(self, query: str) -> None:
        """Back or Forward has led to a lesson, or out of one."""
        assert self._sampler
        self._on_open(query)
        self._sampler.reset()
        self._reply["restarted"] = True

    def _on_set(self, changes: dict[str, Any]) -> None:
        if "lattice" in changes:  # A path, which the browser must never make us open.
            raise InputError("a lattice comes as an upload")
        if changes.get("model") == self._setup.settings.target.name:
            return
        if self._own_model and changes.get("model") == self._own_model.name:
            changes["model"] = self._own_model
        changes = {name: None if value == "" else value for name, value in changes.items()}
        page = self._setup.page
        if changes.get("tab") == "learn" and page["tab"] != "learn" and "experiment" not in page:
            self._on_experiment(page.get("lesson", next(iter(ROOM.lessons))), 0)
            return
        if "tab" in changes and ANSWER in hidden_parts(ROOM.lessons, page):
            changes["hide"] = ANSWER  # Another tab shows all the other parts again.
        self._setup = self._setup.changed(stop_in_new_tab(ROOM.lessons, page, changes) | changes)
        self._reply.setdefault("notes", []).extend(self._setup.notes_after(changes))

    def _on_formula(self, text: str) -> None:
        try:
            self._setup = self._setup.changed({ACTION: text})
        except InputError as error:
            self._reply["mistake"] = describe_mistake(text, error)

    def _restart_with(self, values: Mapping[str, Any]) -> None:
        assert self._sampler
        self._setup = self._setup.replaced(values)
        self._sampler.reset()
        self._reply["restarted"] = True
        self._reply["asks_for_panel"] = values.get("below") is not None

    def _on_preset(self, name: str) -> None:
        tab = self._setup.page["tab"]
        staying = {"tab": tab} if tab in ("tune", "check") else {}
        self._restart_with(PRESETS[name].values | staying)

    def _on_experiment(self, name: str, index: int) -> None:
        self._restart_with({"below": None} | experiment_values(name, index + 1))

    def _on_reset(self) -> None:
        assert self._sampler
        self._on_set({"placed": None})
        self._sampler.reset()
        self._reply["restarted"] = True

    def _on_step(self) -> None:
        assert self._sampler
        self._on_set({"playing": False})
        self._sampler.step()

    def _on_go_on(self) -> None:
        assert self._sampler
        self._on_set({"playing": True})
        self._sampler.go_on()

    def _on_seek(self, seeking: bool) -> None:
        assert self._sampler
        if not self._setup.settings.target.sectors:
            raise InputError("this model's crossings are not counted")
        self._on_set({"playing": False})
        self._sampler.seek(bool(seeking))

    def _on_place(self, x: float, y: float) -> None:
        assert self._sampler
        if not self._setup.is_clickable:
            raise InputError("a start can be clicked only where the plot shows the whole field")
        if self._setup.plane != (0, 1):  # The second site is plotted across.
            x, y = y, x
        self._on_set({"placed": f"{x},{y}"})
        self._sampler.place_again()

    def _take_lattice(self, lattice: Lattice, couplings: Mapping[str, Any]) -> None:
        self._setup = self._setup.with_lattice(lattice, couplings)
        if couplings:
            values = [f"{FIELDS[name].label} = {value:g}" for name, value in couplings.items()]
            note(f"The file sets {', '.join(values)}.")

    def _on_lattice(self, name: str) -> None:
        self._take_lattice(named_lattice(str(name)), {})

    def _on_upload(self, kind: str, name: str, encoded: str) -> None:
        content = base64.b64decode(encoded)
        if kind == "lattice":
            self._take_lattice(*parse_lattice(content, name))
            self._reply["loaded"] = name
            return
        with complaining_at("run"):
            self._take_run_file(parse_run_file(content, name))
        self._reply["loaded"] = name

    def _take_run_file(self, values: dict[str, Any]) -> None:
        if isinstance(values.get("lattice"), str):
            if not is_lattice_name(values["lattice"]):
                raise InputError("this run file names a lattice file, which the page cannot open")
            values["lattice"] = named_lattice(values["lattice"])
        widths = values.get("sigma_r")
        if isinstance(widths, list) and len(widths) > 1:
            values["sigma_r"] = None  # They go to the scan's list.
        else:
            widths = []
        self._restart_with(with_one_width(values))
        self._reply["boxes"] = self._workbench.take_run_file(values, widths)

    def _on_download(self, kind: str, name: str, options: dict[str, Any] | None = None) -> None:
        if kind == "correlators":
            assert self._sampler
            content = correlators_csv(self._sampler).encode()
        else:
            content = self._workbench.file(kind, name, self._setup, options or {})
        self._offer(name, content)

    def _on_publish(self) -> None:
        self._download = self._download or Download(self._setup)

    def _on_job(self, kind: str, options: dict[str, Any]) -> None:
        self._workbench.start(kind, self._setup, options)

    def _on_cancel(self) -> None:
        self._workbench.cancel()

    def _on_apply(self, kind: str, row: int | None = None) -> None:
        self._setup = self._workbench.applied(kind, row, self._setup)
        self._reply["applied"] = kind, row

    def _on_recall(self, kind: str) -> None:
        self._restart_with(self._workbench.settings_of(kind))

    def _on_announce(self, number: int, files: Any, add: bool) -> None:
        keys = self._claim.announce(files, add)
        self._reply.setdefault("announced", []).append((number, keys))

    def _on_piece(self, key: str, offset: int, encoded: str) -> None:
        with complaining_at("check"):
            self._workbench.uploads.receive(key, offset, base64.b64decode(encoded))

    def _on_discard(self, *keys: str) -> None:
        with self._workbench.changing_uploads() as uploads:
            uploads.remove(*keys)
