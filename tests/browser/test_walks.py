"""Whatever a visitor clicked, the page looks like that of its link, and no work is lost."""

import random

import pytest
from playwright.sync_api import expect

from app.page.sidebar.presets import PRESETS
from scripts.serving import choose_preset
from tests.browser.looking import enter, open_job, side, wait_for_frames, without_connection
from tests.support import wait_for

ACTIONS_IN_A_WALK = 6
# The controls in sight, and the scatter plots' axes and backgrounds.
APPEARANCE = """page => {
    const inSight = (selector) =>
        [...page.querySelectorAll(selector)].filter(node => node.checkVisibility())
    const plots = [...Bokeh.index].find(view => view.model.name === "scatter0")?.model.document
    const find = (name) => plots.get_model_by_name(name)
    const axis = (name) => ({
        range: [find(`${name}_range`).start, find(`${name}_range`).end],
        bounds: find(`${name}_range`).bounds,
        ticks: find(`${name}_ticker`).ticks,
        label: find(`${name}_axis0`).axis_label,
        visible: find(`${name}_axis0`).visible,
    })
    const isPlotted = page.dataset.view === "explore"
    return {
        controls: inSight("select, input:not([type=range])").map(
            node => [node.ariaLabel, node.type === "checkbox" ? node.checked : node.value]
        ),
        chosen: inSight("[aria-selected=true], #play, #legend, .hint, #mean-title, .waiting").map(
            node => node.textContent
        ),
        axes: isPlotted && plots ? [axis("x"), axis("y")] : null,
        barriers: isPlotted && plots ? find("barriers").get_length() : null,
        density: isPlotted && plots ? find("density").data.w : null,
    }
}"""

# An answer that is on its way can hide a control, so these look and act in one go.
PICK = """([menu], share) => {
    if (!menu?.checkVisibility()) return
    const options = [...menu.options].filter(option => !option.hidden)
    menu.value = options[Math.floor(share * options.length)].value
    menu.dispatchEvent(new Event("change"))
}"""
CLICK = """(buttons, share) => {
    const inSight = buttons.filter(button => button.checkVisibility())
    inSight[Math.floor(share * inSight.length)]?.click()
}"""
TYPE = """([box], text) => {
    if (!box?.checkVisibility()) return
    box.value = text
    box.dispatchEvent(new Event("change"))
}"""


def appearance(tab):
    return tab.locator(".page").evaluate(APPEARANCE)


def settle(tab):
    """Until the server has answered, and the chains for that answer are there."""
    tab.wait_for_timeout(400)
    expect(tab.locator(".waiting").first).to_have_attribute("data-phase", "ready")


def assert_same_as_its_link(tab, visit):
    fresh, link, looks = None, None, []

    def agree():
        nonlocal fresh, link
        if tab.url != link:  # The address follows the last answer.
            link = tab.url
            fresh = fresh or visit(link.partition("?")[2])
            if fresh.url != link:
                fresh.goto(link)
        looks[:] = appearance(tab), appearance(fresh)
        return looks[0] == looks[1]

    settle(tab)
    try:
        wait_for(agree, seconds=40)
    finally:
        assert looks[0] == looks[1]
    fresh.close()
    if tab.locator("#play").inner_text() == "Pause":
        wait_for_frames(tab, 2)


def act_at_random(tab, rng):
    def pick(label):
        tab.get_by_label(label, exact=True).evaluate_all(PICK, rng.random())

    def pick_a_preset():
        choose_preset(tab, rng.choice(list(PRESETS)))
        tab.locator("[data-tab=explore]").click()  # One of them opens another tab.

    def type_in(label, text):
        texts = rng.choice([[text], [text, ""]])  # An empty box takes the change back.
        for each in texts:
            tab.get_by_label(label, exact=True).evaluate_all(TYPE, each)

    def type_a_formula():
        tab.get_by_label("Model", exact=True).select_option("formula")
        enter(tab, "Action S", rng.choice(["x +", "-r"]))
        enter(tab, "Action S", rng.choice(["x^4 - 2x^2", "x0^2 + x1^2 + x2^4", "2ln(1 + r^2)"]))

    def visit_another_tab():
        name = rng.choice(["correlators", "tune", "check"])
        tab.locator(f"[data-tab={name}]").dispatch_event("click")  # Some models hide the first.
        tab.locator("[data-tab=explore]").click()

    def zoom_and_fit():
        side(tab, 0).locator(".scatter").hover()
        tab.mouse.wheel(0, rng.choice([-500, 500]))
        side(tab, 0).locator(".scatter").dblclick()

    actions = [
        pick_a_preset,
        lambda: pick("Model"),
        lambda: pick("Axes"),
        lambda: pick(rng.choice(["Left side", "Right side", "Observable", "Colour"])),
        lambda: type_in("U", "4"),
        lambda: type_in("β value", "0.7"),
        lambda: type_in("d", rng.choice(["1", "3"])),
        lambda: tab.locator(rng.choice(["#play", "#step", "#reset"])).click(),
        lambda: tab.locator("[data-below]").evaluate_all(CLICK, rng.random()),
        type_a_formula,
        lambda: tab.get_by_label("Pace", exact=True).fill(rng.choice(["0", "4"])),
        visit_another_tab,
        zoom_and_fit,
    ]
    rng.choice(actions)()


def reload(tab):
    settle(tab)
    tab.reload()


def go_back(tab):
    tab.locator("[data-tab=learn]").click()
    expect(tab.locator("#lesson")).to_be_visible()
    tab.go_back()


def lose_the_connection(tab):
    settle(tab)
    with without_connection(tab):
        enter(tab, "Seed", "41")
    expect(tab.get_by_label("Seed", exact=True)).to_have_value("41")


def mistype(tab):
    tab.locator("[data-tab=tune]").click()
    run = open_job(tab, "run")
    run.get_by_label("Iterations").fill("many")
    run.get_by_role("button", name="Run", exact=True).click()
    enter(tab, "Seed", "none")
    expect(tab.locator(".notice.problems")).to_contain_text("seed")
    tab.locator("[data-tab=explore]").click()


MISHAPS = [reload, go_back, lose_the_connection, mistype]


def do_some_work(tab):
    """Answers a lesson's question and makes a run. Returns what the run found."""
    tab.locator("#prediction .answer button").last.click()
    tab.locator("[data-tab=tune]").click()
    run = open_job(tab, "run")
    run.get_by_label("Iterations").fill("200")
    run.get_by_role("button", name="Run", exact=True).click()
    found = run.locator(".answer").text_content()
    tab.locator("[data-tab=explore]").click()
    return found


def assert_work_is_there(tab, found):
    expect(tab.locator("[data-job=run] .answer")).to_have_text(found)
    tab.locator("[data-tab=learn]").click()
    tab.locator("#lessons").select_option("trapped")
    expect(tab.locator("#prediction .is-wrong")).to_contain_text("In all sectors.")


@pytest.mark.long
def test_the_axes_of_a_sector_plot_do_not_crop_the_next_model(visit):
    tab = visit("model=two-site&axes=sectors")
    wait_for_frames(tab)
    tab.get_by_label("Model", exact=True).select_option("toy")
    expect(tab.locator("#legend")).to_contain_text("exact density")
    assert_same_as_its_link(tab, visit)


def test_a_links_lower_panel_does_not_give_way_to_the_steps(visit):
    tab = visit("pace=5&below=running")
    wait_for_frames(tab, 5)
    assert tab.locator("[data-panel=running]").is_visible()


@pytest.mark.long
@pytest.mark.parametrize("slowly", [False, True], ids=["quickly", "slowly"])
@pytest.mark.parametrize("seed", range(2))
def test_a_random_walk_ends_on_the_page_of_its_link_and_loses_nothing(visit, seed, slowly):
    tab, rng = visit("lesson=trapped"), random.Random(2 * seed + slowly)
    found = do_some_work(tab)
    tab.get_by_label("Model", exact=True).select_option("two-site")
    steps = [*MISHAPS, *[lambda tab: act_at_random(tab, rng)] * ACTIONS_IN_A_WALK]
    rng.shuffle(steps)
    for step in steps:
        step(tab)
        expect(tab.locator(".page")).to_have_attribute("data-open", "explore")
        if slowly:
            settle(tab)
    assert_same_as_its_link(tab, visit)
    assert_work_is_there(tab, found)
