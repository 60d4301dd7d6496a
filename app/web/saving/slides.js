// The pictures that can be saved of the open tab: their plots, titles, legends and settings.

import { all, one, svgElement } from "../frame/dom.js"
import { isPlot } from "../plots/embedding.js"
import { CURVES, reachOf } from "../explore/energy.js"
import { correlatorKeys, key, planeKeys } from "../explore/legends.js"
import { shownSides } from "../frame/shown.js"
import { SLIDE, TOP } from "./pictures.js"
/** @import { Key } from "../explore/legends.js" */
/** @import { LiveView } from "../explore/live.js" */
/** @import { SetupView } from "../connection/messages.d.ts" */
/** @import { Picture } from "./pictures.js" */

// Heights on the slide, in points.
const MARGINAL = 46
const SCATTER = 376
const CHART = 440
const LINE = 20
const NUMBERS_IN_A_LINE = 4
// A chart in notes is smaller, so that its type is still legible at the width of a page's text.
const FIGURE = { width: 560, height: 320 }

/** @param {Element | null | undefined} node */
function textOf(node) {
  const parts = [...node?.childNodes ?? []]
  return parts.map((part) => (part.nodeName === "SUB" ? "_" : "") + part.textContent).join("")
}

/** @param {string} text @param {number} y */
function title(text, y = 28, x = 0, width = SLIDE.width) {
  return { text, x, y, width, size: 20, bold: true }
}

/** @param {HTMLElement} host @param {number} y @param {number} height */
function across(host, y, height, width = SLIDE.width) {
  return { host, x: 20, y, width: width - 40, height }
}

/** @param {string} name @param {HTMLElement} host @param {Key[]} keys @param {string} caption @returns {Picture} */
function chart(name, host, keys, caption) {
  return {
    name,
    width: SLIDE.width,
    plots: [across(host, TOP, CHART)],
    titles: [title(name)],
    labels: [],
    keys,
    caption,
    inNotes: { width: FIGURE.width, plots: [across(host, TOP, FIGURE.height, FIGURE.width)] },
  }
}

/** @param {LiveView} live @param {SetupView} setup */
function words(live, { captions }) {
  const methods = live.methods.map((method, side) =>
    [method, captions.jumps[side]].filter(Boolean).join(", ")
  )
  const verdicts = live.sides.map((frame) => frame.title)
  return {
    methods,
    judged: methods.map((method, side) =>
      verdicts[side] ? `${method}: ${verdicts[side].toLowerCase()}` : method
    ),
    caption: `${captions.model}; ${live.iterations}`,
  }
}

/** @param {LiveView} live @param {SetupView} setup @param {string} name @param {number[]} sides @returns {Picture} */
function planes(live, setup, name, sides) {
  const { methods, caption } = words(live, setup)
  const width = SLIDE.width / 2
  const keys = planeKeys(setup, live.scene)
  if (setup.page.probes) keys.push(key("ring", "probes", "probes"))
  const hasMarginals = !setup.hidden.includes("marginals")
  if (live.scene?.exact && hasMarginals) keys.push(key("line", "exact marginal", "ink"))
  const moves = sides.flatMap((side) => live.sides[side].plane?.moves ?? [])
  const jumps = moves.filter((move) => move.update !== "hmc")
  if (jumps.some((move) => !move.warmth)) keys.push(key("line", "jump", "jump"))
  keys.push(...live.passingKeys)
  if (!moves.length && !setup.page.playing) keys.push(key("ring", "now", "ink"))
  if (moves.length) keys.push(key("line", "trajectory", "ink"))
  if (moves.some((move) => !move.accepted)) keys.push(key("dashed", "rejected", "ink"))
  const plots = sides.flatMap((side, column) => {
    const [x, y] = [column * width + (width - SCATTER - MARGINAL) / 2, TOP + MARGINAL]
    const host = (/** @type {string} */ part) => one(live.cards[side], part)
    const right = { host: host(".right"), x: x + SCATTER, y, width: MARGINAL, height: SCATTER }
    if (!hasMarginals) {
      const size = SCATTER + MARGINAL
      return [{ host: host(".scatter"), x, y: TOP, width: size, height: size }]
    }
    return [
      { host: host(".top"), x, y: TOP, width: SCATTER, height: MARGINAL },
      { host: host(".scatter"), x, y, width: SCATTER, height: SCATTER },
      ...(live.scene?.strip ? [] : [right]),
    ]
  })
  const titles = sides.map((side, column) => title(methods[side], 28, column * width, width))
  const remarks = sides.map((side, column) => {
    const { title: verdict, rows: { hmc, crossings, outside, mean, exact } } = live.sides[side]
    const rows = [crossings ?? outside ?? hmc, mean, exact].filter(Boolean)
    const numbers = rows.map(([label, value]) => `${label}: ${value}`)
    const [x, y] = [column * width, TOP + MARGINAL + SCATTER + 16]
    return { text: [verdict, ...numbers].filter(Boolean).join(" · "), x, y, width, size: 14 }
  })
  return { name, width: width * sides.length, plots, titles, labels: [], remarks, keys, caption }
}

/** @param {LiveView} live @param {SetupView} setup @param {number} side @returns {Picture[]} */
function energy(live, setup, side) {
  const energies = live.sides[side].plane?.moves.find((move) => move.energies)?.energies
  if (!energies) return []
  const { methods } = words(live, setup)
  const steps = energies[0].length - 1
  const reach = reachOf(energies)
  const left = 90
  const width = SLIDE.width - 130
  const top = TOP + 10
  const height = CHART - 55
  /** @param {number} step @param {number} change */
  function at(step, change) {
    return [left + (width * step) / steps, top + (height * (1 - change / reach)) / 2]
  }
  const colours = ["jump", "move1", "ink"]
  const bottom = top + height + 22
  return [{
    name: `${side ? "Right" : "Left"} trajectory's energy`,
    width: SLIDE.width,
    plots: [],
    lines: [
      { points: [at(0, reach), at(0, -reach), at(steps, -reach)], colour: "barrier" },
      { points: [at(0, 0), at(steps, 0)], colour: "barrier" },
      ...energies.map((values, n) => ({
        points: values.map((change, step) => at(step, change)),
        colour: colours[n],
        dashed: n === 1,
      })),
    ],
    titles: [title("Change of energy along one trajectory")],
    labels: [
      ...[reach, 0, -reach].map((change) => ({
        text: `${change}`.replace("-", "−"),
        x: 10,
        y: at(0, change)[1] + 5,
        width: 90,
      })),
      ...[0, steps].map((step) => ({
        text: `${step}`,
        x: at(step, 0)[0] - 30,
        y: bottom,
        width: 60,
      })),
      { text: "leapfrog steps", x: left, y: bottom + 12, width },
    ],
    keys: CURVES.map(([, text], n) => key(n === 1 ? "dashed" : "line", text, colours[n])),
    caption: `${methods[side]}. ${setup.captions.model}`,
  }]
}

/** @param {LiveView} live @param {SetupView} setup @returns {Picture[]} */
function fields(live, setup) {
  if (!live.sides[0].portrait) return []
  const { judged, caption } = words(live, setup)
  const width = SLIDE.width / 2
  const halves = all(live.page, "[data-panel=field] > div")
  /** @param {number} side @param {number} y @param {number} height */
  const box = (side, y, height) => ({ x: side * width + 20, y, width: width - 40, height })
  return [{
    name: "Fields and their charges",
    width: SLIDE.width,
    drawings: halves.map((half, side) => ({
      source: one(half, ".portrait", SVGElement),
      ...box(side, TOP + 25, 215),
    })),
    plots: halves.map((half, side) => ({ host: one(half, ".plot"), ...box(side, TOP + 270, 190) })),
    titles: judged.map((text, side) => title(text, 28, side * width, width)),
    labels: halves.flatMap((half, side) => [
      { text: textOf(one(half, ".portrait-title")), x: side * width, y: TOP + 15, width },
      { text: textOf(one(half, ".history-title")), x: side * width, y: TOP + 268, width },
    ]),
    keys: [],
    caption,
  }]
}

/** A row for each side. @param {LiveView} live @param {SetupView} setup @returns {Picture[]} */
function landscapes(live, setup) {
  const { methods, caption } = words(live, setup)
  const sides = shownSides(setup)
  const rowHeight = (TOP + CHART) / sides.length
  const panes = sides.flatMap((side, row) =>
    live.landscapes[side].panes.map((pane, column, { length }) => {
      const width = SLIDE.width / length
      return { ...pane, x: column * width, y: row * rowHeight + TOP + 10, width }
    })
  )
  if (!panes.length) return []
  const drawings = panes.map(({ hills, x, y, width }) => {
    const size = { width: width - 40, height: rowHeight - TOP - 18 }
    const source = svgElement("svg")
    hills.draw(source, { ...size, type: 15 }, 1)
    return { source, x: x + 20, y: y + 8, ...size }
  })
  const titles = sides.map((side, row) => title(methods[side], row * rowHeight + 28))
  const labels = panes.map(({ title: text, x, y, width }) => ({ text, x, y, width }))
  const keys = [key("dot", "the chain", "move1")]
  if (panes.some(({ hills }) => hills.view.accepted !== null)) {
    keys.push(key("ring", "start", "ink"))
  }
  return [{
    name: "Landscape",
    width: SLIDE.width,
    plots: [],
    drawings,
    titles,
    labels,
    keys,
    caption,
  }]
}

/** The panels that have a chart for each side. @type {Record<string, string>} */
const CHARTS_BY_SIDE = {
  correlograms: "autocorrelation",
  history: "history",
  "energy-error": "energy error",
}

/** The numbers that stand beside a chart go under it. @param {HTMLElement} host */
function withItsNumbers(host) {
  const rows = [...host.parentElement?.querySelectorAll("dl > div") ?? []]
  if (!rows.length) return {}
  const numbers = rows.map((row) => [...row.children].map(textOf).join(": "))
  if (host.parentElement?.querySelector(".unreliable")) numbers.push("* not reliable")
  const lines = [numbers.slice(0, NUMBERS_IN_A_LINE), numbers.slice(NUMBERS_IN_A_LINE)]
  const height = CHART - lines.length * LINE
  const remarks = lines.map((line, row) => {
    const y = TOP + height + (row + 1) * LINE
    return { text: line.join(" · "), x: 0, y, width: SLIDE.width, size: 14 }
  })
  return { plots: [across(host, TOP, height)], remarks }
}

/** @param {LiveView} live @param {SetupView} setup */
function exploring(live, setup) {
  const { judged, caption } = words(live, setup)
  const lines = judged.map((text, side) => key("line", text, `side${side}`))
  const sides = shownSides(setup)
  const charts = all(live.page, `[data-panel="${live.below}"] .plot`).filter(isPlot).map(
    (host, side) => {
      const name = textOf(host.parentElement?.querySelector("h3"))
      const exact = name.includes("Dashed: exact") ? [key("dashed", "exact mean", "exact")] : []
      if (!(live.below in CHARTS_BY_SIDE)) {
        return chart(name, host, [...sides.map((side) => lines[side]), ...exact], caption)
      }
      return {
        ...chart(name, host, [lines[side], ...exact], caption),
        ...withItsNumbers(host),
        name: `${side ? "Right" : "Left"} ${CHARTS_BY_SIDE[live.below]}`,
      }
    },
  ).filter((_, side) => sides.includes(side) || !(live.below in CHARTS_BY_SIDE))
  return [
    ...(sides.length > 1 ? [planes(live, setup, "Side by side", sides)] : []),
    ...sides.map((side) => planes(live, setup, `${side ? "Right" : "Left"} side`, [side])),
    ...(live.below === "field" ? fields(live, setup) : charts),
    ...(live.below === "landscape" ? landscapes(live, setup) : []),
    ...(live.below === "steps" ? sides.flatMap((side) => energy(live, setup, side)) : []),
  ]
}

/** @param {LiveView} live @param {SetupView} setup @returns {Picture} */
function correlators(live, setup) {
  const { judged } = words(live, setup)
  const [values, differences] = all(live.page, "#correlator-plots .plot")
  const { value, options } = setup.controls.energy
  const difference = textOf(one(live.page, "#difference-title"))
  return {
    name: "Correlators",
    width: SLIDE.width,
    plots: [across(values, TOP, 255), across(differences, TOP + 280, CHART - 280)],
    titles: [title(`Correlator C(τ) at energy ${new Map(options).get(`${value}`)}`)],
    labels: [{ text: difference, x: 0, y: TOP + 277, width: SLIDE.width }],
    keys: correlatorKeys(judged, live.hasExactCorrelator, live.hides("exact")),
    caption: setup.captions.model, // Measuring may have begun after the first iteration.
  }
}

/** The plots of the job in sight, which hold their own legends. @param {HTMLElement} tab */
function jobPlots(tab) {
  const job = one(tab, ".job:not([hidden])")
  const verdict = job.querySelector(".answer:only-child h3")
  const caption = [verdict, job.querySelector(".about")].map(textOf).filter(Boolean).join(". ")
  return all(job, "figure > div").filter(isPlot).map((host) => {
    const heading = textOf(host.closest(".figures")?.querySelector("h2"))
    return chart(`${heading}: ${textOf(host.previousElementSibling)}`, host, [], caption)
  })
}

/** @param {LiveView} live @returns {Picture[]} */
export function picturesInSight(live) {
  const { page, setup, view, sides: [frame] } = live
  if (view === "tune" || view === "check") return jobPlots(one(page, `#${view}`))
  if (!setup || live.isEmpty) return []
  if (view === "correlators") {
    return setup.has_correlators && frame?.correlator ? [correlators(live, setup)] : []
  }
  return frame?.plane ? exploring(live, setup) : []
}
