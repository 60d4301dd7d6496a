"""The format of a lesson: what a lecturer can write, and what is said of mistakes."""

import base64
import re
import tarfile
from pathlib import Path

import pytest

from app.page.learn.lessons import BUILT_IN, describe_lessons, read_lessons
from app.page.settings.setup import Setup
from app.page.settings.shown import PARTS
from sampler import InputError
from sampler.notes import collected_notes

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs/teaching.md").read_text("utf-8")
EXAMPLE = re.search(r"```markdown\n(.*?)```", GUIDE, re.S)[1]
MARKUP = r"<script>alert(1)</script> $x^2$ [link](javascript:alert(1)) $\text{<img src=x>}$"


def read(folder, text, encoding="utf-8"):
    (folder / "7-mine.md").write_text(text, encoding)
    (view,) = describe_lessons(read_lessons(folder))
    return view


@pytest.fixture
def released(tmp_path):
    with tarfile.open(ROOT / "tests/release_6d4bb56/lessons.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return read_lessons(tmp_path)


def test_released_lessons_open_whole_and_show_everything(released):
    assert len(released) == 9
    for lesson in released.values():
        assert all(each.shown == set(PARTS) for each in lesson.experiments)
    for view in describe_lessons(released):
        assert view["prediction"] is None
        assert all(view["has_button"])
        assert "<h3>" in view["html"]


def test_released_links_open_the_same_experiments(released):
    with collected_notes() as notes:
        lessons = read_lessons(BUILT_IN)
    assert notes == []
    for name, old in released.items():
        assert lessons[name].title == old.title
        before, now = old.experiments[0], lessons[name].experiments[0]
        expected = Setup.of(before.values)
        if name == "no-exact-answer":  # It needs a lattice without one, and benzene has one.
            expected = Setup.of(before.values | {"lattice": now.values["lattice"]})
        assert (Setup.of(now.values).sides, now.view) == (expected.sides, before.view)


def test_the_example_of_the_docs(tmp_path):
    view = read(tmp_path, EXAMPLE)
    prediction = view["prediction"]
    assert (view["name"], view["chapter"]) == ("mine", "Week 3")
    assert prediction["experiment"] == 1
    assert [answer["right"] for answer in prediction["answers"]] == [False, True]
    assert 'href="#run:0"' in prediction["html_after"]
    assert "#run" not in view["html"]


def test_without_the_mark_all_of_the_text_waits(tmp_path):
    view = read(tmp_path, EXAMPLE.replace("???", ""))
    assert view["html"] == ""
    assert "#lesson:trapped" in view["prediction"]["html_after"]


def test_a_lecturers_text_stays_text(tmp_path):
    head = re.sub(r"(?m)^(question|text|why) = .*", lambda key: f"{key[1]} = '{MARKUP}'", EXAMPLE)
    view = read(tmp_path, f"{head.rpartition('+++')[0]}+++\n{MARKUP}\n\n???\n\n{MARKUP}", "utf-16")
    prediction = view["prediction"]
    answer = prediction["answers"][0]
    texts = view["html"], prediction["question"], prediction["html_after"]
    for html in (*texts, answer["html"], answer["why"]):
        assert "<msup>" in html
        assert not any(markup in html for markup in ("<script", "<img", "<a"))


def test_a_figure_travels_in_the_page(tmp_path):
    drawing = b'<svg xmlns="http://www.w3.org/2000/svg"/>'
    (tmp_path / "a ring.svg").write_bytes(drawing)
    html = read(tmp_path, EXAMPLE + "![A ring](<a ring.svg>)")["prediction"]["html_after"]
    assert f'src="data:image/svg+xml;base64,{base64.b64encode(drawing).decode()}"' in html
    (tmp_path / "large.png").write_bytes(bytes(400_000))
    with pytest.raises(InputError, match="larger than 300 kB"):
        read(tmp_path, EXAMPLE + "![](large.png)")


def test_format_1_still_shows_no_image(tmp_path):
    text = (ROOT / "tests/format1/1-lesson.md").read_text("utf-8")
    assert "<img" not in read(tmp_path, text + "![gone](gone.png)")["html"]


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("beta = 0.02", "betta = 0.02", "did you mean 'beta'"),
        ("format_version = 4", "format_version = 5", "format version 5 is unknown"),
        ('"coupling"]', '"copling"]', "did you mean 'coupling'"),
        ('chapter = "Week 3"', 'controls = "step"', "controls must be a list"),
        ('"Week 3"', "3", "chapter must be a text"),
        ('name = "flat"', 'name = "steep"', "two experiments have the name 'steep'"),
        ('name = "flat"', 'name = "so flat"', "name may hold only"),
        ('experiment = "flat"', 'experiment = "flatt"', "prediction: .*did you mean 'flat'"),
        ("right = true", "", "prediction: no answer is right"),
        ("right = true", "rigth = true", "answer 2: .*did you mean 'right'"),
        ("why = ", "# ", "answer 1: the key 'why' is missing"),
        ("[prediction]", "[[prediction]]", "can have one"),
        ("???", "???\n???", "only once"),
        ("#run:steep", "#run:step", "did you mean 'steep'"),
        ("#lesson:trapped", "#lesson:traped", "did you mean 'trapped'"),
        ("???", "![](gone.svg)", "cannot read .*gone.svg"),
        ("???", "![](../other.svg)", "in the lesson's folder"),
        ("???", "![](https://example.org/a.png)", "in the lesson's folder"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    assert old in EXAMPLE
    with pytest.raises(InputError, match=rf"7-mine\.md: .*{message}"):
        read(tmp_path, EXAMPLE.replace(old, new))


def test_formulas_in_a_title_a_question_and_a_label(tmp_path):
    text = re.sub(r"(?m)^(title|question|label) = .*", r"\1 = '<b>At</b> $\\beta^2$'", EXAMPLE)
    view = read(tmp_path, text)
    assert {view["title"], view["question"], *view["experiments"]} == {"<b>At</b> β^2"}
    for html in view["title_html"], view["question_html"], *view["labels_html"]:
        assert re.match("&lt;b&gt;At&lt;/b&gt; .*<msup>", html)


def test_numbers_sort_as_numbers_and_no_lesson_is_lost_to_its_name(tmp_path):
    for stem in "10-week", "2-week", "1-week", "9-radial", "extra":
        (tmp_path / f"{stem}.md").write_text(EXAMPLE.replace("A flatter bowl", stem), "utf-8")
    with collected_notes() as notes:
        titles = [(name, lesson.title) for name, lesson in read_lessons(tmp_path).items()]
    assert titles == [
        ("1-week.md", "1-week"),
        ("week", "2-week"),  # As in the releases, which dropped the other two.
        ("radial", "9-radial"),
        ("10-week.md", "10-week"),
        ("extra", "extra"),
    ]
    assert [text.split(":")[0] for text in notes] == ["1-week.md", "10-week.md", "9-radial.md"]
    assert "leads to 2-week.md" in notes[0]
    assert "replaces the built-in" in notes[2]


def test_an_unknown_glossary_word_is_only_a_warning(tmp_path):
    with collected_notes() as notes:
        read(tmp_path, EXAMPLE.replace("(#sector)", "(#sectr)"))
    assert notes == ["7-mine.md: unknown glossary word 'sectr'; did you mean 'sector'?"]
