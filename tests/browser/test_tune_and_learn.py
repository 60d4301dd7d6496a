import re

import pytest
from playwright.sync_api import expect

from app.page.learn.lessons import BUILT_IN, read_lessons
from tests.browser.looking import wait_for_frames


@pytest.mark.parametrize("linked", [False, True], ids=["by-arrows", "by-links"])
@pytest.mark.long
def test_every_lesson(visit, linked):
    tab, lessons = visit("tab=learn"), read_lessons(BUILT_IN)
    for number, (name, lesson) in enumerate(lessons.items()):
        if linked:
            tab.goto(f"{tab.url.partition('?')[0]}?lesson={name}")
        elif number:
            tab.get_by_label("Next lesson").click()
        expect(tab.locator("#question")).to_have_text(lesson.question)
        expect(tab.locator("#prose p:not(#solution)").first).to_be_visible()
        for experiment in [] if linked else tab.locator("#experiments button:visible").all():
            experiment.click()
            expect(experiment).to_have_attribute("aria-pressed", "true")
            wait_for_frames(tab, 2)
        expect(tab).to_have_url(re.compile(f"lesson={name}"))
