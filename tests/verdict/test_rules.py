import math
import re

import pytest

import sampler
from sampler.tables import run_tables
from sampler.verdict.rule import Rule
from sampler.verdict.rules import GROUPS, chains, models, rule_named, stored
from sampler.verdict.sectors import Changes
from scripts.check_tables import PAGE, with_current_tables
from tests.support import ergoscope


def test_the_manual_lists_the_checks_as_they_are_declared():
    text = PAGE.read_text("utf-8")
    assert text == with_current_tables(text), "run `python -m scripts.check_tables`"


def test_the_example_in_the_manual_ends_as_it_is_shown():
    """Its digits depend on the processor, so only the words are compared."""

    def words(text):
        return re.findall(r"[A-Za-z]+", text)

    page = PAGE.read_text("utf-8")
    command = re.search(r"`ergoscope (run .*?)`", page)[1]
    shown = words(re.search(r"```text(.*?)```", page, re.DOTALL)[1])
    assert words(ergoscope(*command.split()).stdout)[-len(shown) :] == shown


def test_every_declared_check_is_listed_once():
    listed = [rule.name for group in GROUPS.values() for rule in group]
    assert len(listed) == len(set(listed))
    for module in chains, models, stored:
        for rule in vars(module).values():
            if isinstance(rule, Rule):
                assert rule_named(rule.name) is rule


@pytest.mark.parametrize(
    "rule, passes, fails",
    [(chains.ACCEPTANCE, 0.011, 0.01), (chains.TAILS, 4, 4.1), (chains.LENGTH, 100, 99)],
)
def test_a_number_passes_on_the_declared_side(rule, passes, fails):
    words = {"who": "It", "label": "x", "worth": "Some", "why": ""}
    assert rule.check(passes, **words).passed
    assert rule.check(math.nan, **words).passed
    assert rule.check(fails, **words).verdict == rule.verdict


def test_braces_in_a_name_stay_text():
    assert chains.TAILS.check(9, label="{remedy} {0}").sentence.count("⟨{remedy} {0}⟩") == 1


def test_the_output_shows_on_which_side_a_check_passes():
    limits = {row[0]: row[2] for row in run_tables(sampler.run(steps=200))[-1].rows}
    assert limits["acceptance"] == "> 0.01"
    assert limits["exact"] == "≤ 4"
    assert limits["length"] == "≥ 100"


@pytest.mark.parametrize(
    "changes, frozen",
    [
        (Changes(0, [1000]), True),
        (Changes(0, [50]), False),
        (Changes(0, [1] * 500), False),  # Fresh starts had no chance to change.
        (Changes(3, [1000], leaks=3), True),
        (Changes(3, [1000]), False),
        (Changes(718, [12_000] * 4, n_labels=62), False),
    ],
)
def test_when_sectors_are_frozen(changes, frozen):
    assert changes.are_frozen == frozen
