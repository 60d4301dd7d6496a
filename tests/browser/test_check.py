import re

from playwright.sync_api import expect

import sampler
from app.page.jobs.uploads import MAX_VISIT_BYTES, PIECE_BYTES
from tests.browser.looking import download, expect_on_the_first_screen, saved, svg_text

DROP = """(host, size) => {
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File([new Uint8Array(size)], "dropped.h5"))
    host.dispatchEvent(new DragEvent("drop", {dataTransfer}))
}"""


def test_the_fields_for_ignore_and_weights(visit, tmp_path):
    rows = (f"{1 + i % 2},{i % 2},7" for i in range(100))
    (path := tmp_path / "draws.csv").write_text("\n".join(["w,x,Q", *rows, ""]))
    tab = visit("tab=check&playing=false")
    check = tab.locator("#check")
    check.get_by_label("Ignore").fill("Q")
    check.get_by_label("Weights").fill("w")
    with tab.expect_file_chooser() as event:
        check.get_by_role("button", name="Choose files…").click()
    event.value.set_files(path)
    expect(check.locator(".notes")).to_contain_text("weighted by 'w'")
    expect(check.locator(".notes")).to_contain_text("Left out as asked: Q")


def test_upload_check_and_save(visit, tmp_path):
    path = tmp_path / "my $$run$$.nc"
    settings = {"model": "two-site", "n_t": 8, "chains": 2, "steps": 5000, "seed": 1}
    sampler.run(**settings, sigma_r=0, out=path, fields=True)
    assert path.stat().st_size > PIECE_BYTES
    tab = visit("tab=check&playing=false")
    check = tab.locator("#check")
    check.get_by_label("Correlators").check()
    with tab.expect_file_chooser() as event:
        check.get_by_role("button", name="Choose files…").click()
    event.value.set_files(path)
    expect(check.locator(".answer h3")).to_have_text("Trapped")
    expect(check.locator(".folds")).to_contain_text(path.name)
    expect_on_the_first_screen(check)
    check.get_by_text(re.compile(r"checks, of which \d+ failed")).click()
    expect(check.locator(".checks .failed").first).to_be_visible()
    titles = check.locator(".figures h2").all_inner_texts()
    assert (titles[0], titles[-1]) == ("Sectors", "Correlators")
    plots = check.locator("figure").count()
    expect(check.locator(".bk-Figure")).to_have_count(plots)
    assert "Trapped. " in svg_text(saved(tab, "Sectors", "SVG"))
    tab.locator("#save summary").press("Escape")

    check.evaluate(DROP, MAX_VISIT_BYTES + 1)
    expect(check.locator(".error")).to_contain_text("the page takes 200 MiB")
    html = download(tab, check.get_by_role("button", name="Save as HTML"))
    check.evaluate(DROP, 100)
    expect(check.locator(".error")).to_contain_text("dropped.h5")
    expect(check.locator(".mark")).to_contain_text(f"other files: {path.name}")

    (copy := tmp_path / "check.html").write_bytes(html.read_bytes())
    tab.goto(copy.as_uri())
    expect(tab.locator(".verdict")).to_contain_text("Trapped")
    expect(tab.locator(".bk-Figure")).to_have_count(plots)
