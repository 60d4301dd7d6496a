"""A reload, Back, a lost connection and a typo cost a student nothing."""

import re

import pytest
from playwright.sync_api import expect

from scripts.serving import LAPTOP
from tests.browser.looking import enter, open_job, upload, wait_for_frames, without_connection
from tests.support import wait_for

pytestmark = pytest.mark.long

PHONE = 390, 664
REFUSE_STORAGE = """for (const name of ["localStorage", "sessionStorage"]) {
    Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError") } })
}"""


def top_of(part):
    return part.bounding_box()["y"]


@pytest.mark.parametrize(("size", "has_storage"), [(LAPTOP, True), (PHONE, False)])
def test_an_answer_and_the_place_survive_until_one_starts_afresh(visit, size, has_storage):
    tab = visit("lesson=trapped", size)
    if not has_storage:
        tab.add_init_script(REFUSE_STORAGE)
        tab.reload()
    ticked, why = (
        tab.locator("#lessons option", has_text="✓"),
        tab.get_by_role("heading", name="Why"),
    )
    tab.get_by_role("button", name="In all sectors.").click()
    expect(tab).to_have_url(re.compile("placed="))
    tab.locator("#way-on").scroll_into_view_if_needed()
    expect(ticked).to_have_text([re.compile("Trapped")])
    tab.locator("#prediction .is-wrong").evaluate("answer => answer.scrollIntoView()")
    wait_for_frames(tab, 2)
    place = top_of(why)

    tab.reload()
    expect(tab.locator("#prediction .is-wrong")).to_contain_text("No start is better")
    wait_for(lambda: abs(top_of(why) - place) < 3, seconds=20)
    expect(ticked).to_have_count(1)

    tab.get_by_text("Start afresh").click()
    tab.get_by_role("button", name="Forget my answers").click()
    expect(tab).to_have_url(re.compile("lesson=hmc"))
    tab.reload()
    tab.locator("#lessons").select_option("trapped")
    expect(tab.locator("#prediction")).to_contain_text("In all sectors.")
    expect(why).to_be_hidden()
    expect(ticked).to_have_count(0)


def test_a_result_survives_a_reload_where_storage_is_refused(visit):
    tab = visit("tab=tune&playing=false")
    tab.add_init_script(REFUSE_STORAGE)
    tab.reload()
    run = open_job(tab, "run")
    run.get_by_label("Iterations").fill("200")
    run.get_by_role("button", name="Run", exact=True).click()
    found = run.locator(".answer").text_content()
    tab.reload()
    expect(run.locator(".answer")).to_have_text(found)


def test_back_leads_through_dialogs_lessons_and_tabs_and_keeps_the_settings(visit):
    tab = visit("dim=3")
    dimension, glossary = tab.get_by_label("d", exact=True), tab.locator("#glossary")
    page, lesson = tab.locator(".page"), tab.locator("#lessons")
    wait_for_frames(tab)
    tab.locator("[data-tab=tune]").click()
    for value in "45":
        enter(tab, "d", value)
        expect(tab).to_have_url(re.compile(f"dim={value}"))
    tab.locator("[data-tab=learn]").click()
    expect(lesson).to_have_value("hmc")
    tab.locator("#open-glossary").click()
    tab.get_by_label("Close the glossary").click()  # This leaves no step behind.
    tab.locator("#next-lesson").click()
    expect(tab).to_have_url(re.compile("lesson=trapped"))
    tab.locator("#open-glossary").click()

    tab.go_back()
    expect(glossary).to_be_hidden()
    expect(lesson).to_have_value("trapped")
    tab.go_back()
    expect(lesson).to_have_value("hmc")
    tab.go_back()
    expect(page).to_have_attribute("data-open", "tune")
    expect(dimension).to_have_value("5")
    tab.go_back()
    expect(page).to_have_attribute("data-open", "explore")
    expect(tab).to_have_url(re.compile("dim=5"))
    tab.go_forward()
    tab.go_forward()
    expect(page).to_have_attribute("data-open", "learn")


def test_what_is_done_without_a_connection_is_not_lost(visit):
    tab = visit("preset=double-well&pace=20")
    wait_for_frames(tab)
    with without_connection(tab):
        enter(tab, "N_MD value", "17")
        tab.get_by_label("β", exact=True).fill("150")
        beta = tab.get_by_label("β value").input_value()
        tab.get_by_label("Action S").fill("x^4 + (")
    expect(tab).to_have_url(re.compile(f"beta={beta}.*n_md=17"))
    expect(tab.get_by_label("Action S")).to_have_value("x^4 + (")
    expect(tab.locator(".notice")).to_have_count(0)


def covers_a_control(message):
    return message.evaluate("""message => {
        const own = message.getBoundingClientRect()
        const controls = [...message.closest(".page").querySelectorAll("input, select, button")]
        const others = controls.filter(each => !message.contains(each) && each.checkVisibility())
        return others.some(each => {
            const { left, right, top, bottom } = each.getBoundingClientRect()
            return left < own.right && own.left < right && top < own.bottom && own.top < bottom
        })
    }""")


def test_a_message_stands_by_its_cause_covers_nothing_and_goes(visit):
    tab = visit("model=two-site&n_md=many")
    complaint = tab.locator(".notice.problems")
    expect(complaint).to_contain_text("In the link")
    assert not covers_a_control(complaint)

    enter(tab, "U", "big")
    expect(tab.locator(".pairs + .problems")).to_contain_text("big")
    assert not covers_a_control(complaint)
    tab.locator("#reset").click()
    expect(complaint).to_have_count(0)

    upload(tab, "Upload a lattice", "square.txt", b"0 1\n1 2\n2 3\n3 0\n")
    loaded = tab.locator("[data-upload] + .loaded")
    expect(loaded).to_contain_text("Loaded square.txt")
    assert not covers_a_control(loaded)
    tab.get_by_label("Model", exact=True).select_option("formula")
    expect(loaded).to_have_count(0)

    enter(tab, "Action S", "x +")
    expect(tab.locator("#mistake")).to_be_visible()
    assert not covers_a_control(tab.locator("#mistake"))
