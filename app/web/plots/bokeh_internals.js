// Every use of what BokehJS does not promise to keep, each with its reason.
// tests/browser/test_bokeh_internals.py fails if one of them changes.
// The offline HTML files hold a copy of this module, so it imports no other.

/** @import { BokehModel } from "../hosts.d.ts" */

const PATIENCE_MS = 30000
const LOOK_AGAIN_MS = 30

/**
 * Bokeh's public `embed_item` shows one root, and gives no access to the models before it draws.
 * @param {string} json
 * @returns {BokehModel}
 */
export function readDocument(json) {
  return Bokeh.require("document").Document.from_json(JSON.parse(json))
}

/**
 * Puts each root into an element of its own, while they still share their ranges.
 * @param {BokehModel} plots A document.
 * @param {Element} host
 * @param {Element[]} targets
 * @returns {Promise<BokehModel>} The views.
 */
export function showDocument(plots, host, targets) {
  return Bokeh.embed.add_document_standalone(plots, host, targets)
}

/**
 * Bokeh's own search by name finds one model at a time, and none without a name.
 * @param {BokehModel} plots A document.
 * @returns {BokehModel[]}
 */
export function modelsOf(plots) {
  return [...plots.all_models]
}

/**
 * Bokeh keeps every document that it has shown, and has no call that lets one go.
 * @param {BokehModel} plots A document.
 * @param {BokehModel | undefined} views
 */
export function forgetDocument(plots, views) {
  views?.clear()
  const place = Bokeh.documents.indexOf(plots)
  if (place >= 0) Bokeh.documents.splice(place, 1)
}

/**
 * Bokeh's save tool downloads one plot, where a slide needs several as elements.
 * @param {BokehModel} views
 * @param {BokehModel[]} roots
 * @returns {Promise<SVGElement[]>}
 */
export async function drawnAsSvg(views, roots) {
  const drawn = roots.map((root) => views.get_one(root))
  const deadline = performance.now() + PATIENCE_MS
  while (!drawn.every((view) => view.has_finished())) { // Pictures within a plot load by themselves.
    if (performance.now() > deadline) throw new Error("drawing took too long")
    await new Promise((resume) => setTimeout(resume, LOOK_AGAIN_MS))
  }
  return drawn.map((view) => view.export("svg", false).ctx.get_svg())
}

/**
 * Bokeh's public callbacks are made from source text, and cannot reach our objects.
 * @param {BokehModel} model
 * @param {string[]} names Of its properties.
 * @param {() => void} listener
 */
export function onChange(model, names, listener) {
  for (const name of names) model.properties[name].change.connect(listener)
}

/**
 * Until then, reading the size of its frame is an error.
 * @param {BokehModel} plot
 */
export function isLaidOut(plot) {
  return !plot.properties.inner_width.is_unset
}

/**
 * An invisible renderer still indexes its data and repaints its plot. As a tag it does neither, and
 * stays in the document.
 * @param {BokehModel} plot
 * @param {BokehModel[]} renderers
 */
export function setAside(plot, renderers) {
  const others = plot.renderers.filter((/** @type {BokehModel} */ each) =>
    !renderers.includes(each)
  )
  plot.setv({ tags: renderers, renderers: others })
}

/**
 * Panel does not tell a component when its websocket closes.
 * @param {() => void} listener
 */
export function onConnectionLost(listener) {
  for (const served of Bokeh.documents) served.on_event("connection_lost", listener)
}
