"""What bokeh_internals.js relies on. A failure here means that BokehJS has changed."""

from bokeh.plotting import figure

from app.plots.offline import whole_html
from app.plots.style import as_document
from scripts.serving import ROOT

USE_EACH = """async ([source, json]) => {
    const bokeh = await import(URL.createObjectURL(new Blob([source], {type: "text/javascript"})))
    const plots = bokeh.readDocument(json)
    const target = document.body.appendChild(document.createElement("div"))
    const [plot] = plots.roots()
    const laidOut = [bokeh.isLaidOut(plot)]
    let changes = 0
    bokeh.onChange(plot, ["inner_width"], () => changes++)
    bokeh.setAside(plot, plot.renderers)
    const views = await bokeh.showDocument(plots, document.body, [target])
    const [svg] = await bokeh.drawnAsSvg(views, plots.roots())
    laidOut.push(bokeh.isLaidOut(plot), changes > 0)
    let lost = 0
    bokeh.onConnectionLost(() => lost++)
    plots.event_manager.send_event(new (Bokeh.require("core/bokeh_events").ConnectionLost)())
    const shown = [Bokeh.documents.length, target.children.length]
    const names = bokeh.modelsOf(plots).map((model) => model.name).filter(Boolean)
    bokeh.forgetDocument(plots, views)
    const left = [Bokeh.documents.length, target.children.length]
    return {names, laidOut, picture: svg.tagName, lost, shown, left}
}"""


def test_each_internal_does_what_the_page_needs(browser):
    plot = figure(name="plot")
    plot.line([0, 1], [0, 1], name="line")
    source = (ROOT / "app/web/plots/bokeh_internals.js").read_text("utf-8")
    with browser.new_page() as tab:
        tab.set_content(whole_html("Empty", ""))
        found = tab.evaluate(USE_EACH, [source, as_document([plot])])
    assert sorted(found.pop("names")) == ["line", "plot"]
    assert found.pop("laidOut") == [False, True, True]
    assert found == {"picture": "svg", "lost": 1, "shown": [1, 1], "left": [0, 0]}
