// The server's Bokeh documents, shown in the page.

import {
  drawnAsSvg,
  forgetDocument,
  modelsOf,
  readDocument,
  showDocument,
} from "./bokeh_internals.js"
import { followTypeSize } from "./lettering.js"
import { element } from "../frame/dom.js"
/** @import { BokehModel } from "../hosts.d.ts" */

/** @typedef {ReturnType<typeof embedPlots>} Plots */

/** The properties of named models that say what a plot shows, rather than how it looks. */
const FILLED_IN = [
  "data",
  "start",
  "end",
  "ticks",
  "axis_label",
  "major_label_overrides",
  "visible",
]
/** @type {WeakMap<HTMLElement, {json: string, shown: BokehModel, root: number}>} */
const origins = new WeakMap()

/**
 * Show a Bokeh document's plots in these elements; returns a lookup of its models by name.
 * @param {string} json
 * @param {HTMLElement[]} targets
 */
export function embedPlots(json, targets) {
  const plots = readDocument(json)
  targets.forEach((target, root) => origins.set(target, { json, shown: plots, root }))
  const named = new Map(modelsOf(plots).map((model) => [model.name, model]))
  /** @type {(name: string) => BokehModel} */
  const find = (name) => named.get(name)
  followTypeSize(modelsOf(plots), targets)
  /** @type {Promise<BokehModel>} */
  const views = showDocument(plots, targets[0], targets)
  const remove = async () => forgetDocument(plots, await views)
  return Object.assign(find, { remove })
}

/** @param {HTMLElement} host */
export function isPlot(host) {
  return origins.has(host)
}

/** @param {HTMLElement} host */
function originOf(host) {
  const origin = origins.get(host)
  if (!origin) throw new Error("the plot is not drawn yet")
  return origin
}

/** The server's document afresh, with what the browser has filled in. @param {HTMLElement} host */
function filledCopy(host) {
  const { json, shown } = originOf(host)
  const copy = readDocument(json)
  const originals = new Map(modelsOf(shown).map((model) => [model.id, model]))
  for (const model of modelsOf(copy)) {
    const original = model.name && originals.get(model.id)
    if (!original) continue
    for (const name of FILLED_IN) if (name in model.properties) model[name] = original[name]
    if (model.glyph?.marker) model.glyph.fill_alpha = original.glyph.fill_alpha
  }
  return copy
}

/**
 * Plots of one document as SVG, drawn again in these sizes.
 * @param {{host: HTMLElement, width: number, height: number}[]} plots
 * @returns {Promise<SVGElement[]>}
 */
export async function exportPlots(plots) {
  const copy = filledCopy(plots[0].host)
  const roots = [...copy.roots()]
  const targets = roots.map(() => element("div"))
  for (const root of roots) {
    root.setv({ sizing_mode: "fixed", width: 100, height: 100, visible: false })
  }
  const wanted = plots.map(({ host, width, height }) => {
    const root = roots[originOf(host).root]
    root.setv({ width, height, visible: true })
    return root
  })
  const stage = element("div", { inert: true }, ...targets)
  stage.style.cssText = "position: fixed; top: 0; left: -5000px"
  document.body.append(stage)
  let views
  try {
    views = await showDocument(copy, stage, targets)
    return await drawnAsSvg(views, wanted)
  } finally {
    forgetDocument(copy, views)
    stage.remove()
  }
}
