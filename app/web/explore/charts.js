// The plots that follow an estimate: running τ_int and mean, ρ(t), the history, and the correlator.

import { toTable, unpack, unpackColumns } from "../connection/columns.js"
import { setText } from "../frame/dom.js"
/** @import { Plots } from "../plots/embedding.js" */
/** @import { BokehModel } from "../hosts.d.ts" */
/** @import { Frame, HistoryView } from "../connection/messages.d.ts" */

const FIRST_MILESTONE = 16 // The iteration of a running estimate's first point.
const MARK_SHARE = 0.35 // Of the room for one slice, that a correlator's point takes.
const MARK_PIXELS = [3, 9]
const LEAST_CHARGE = 2 // The axis of a frozen charge still shows its neighbours.
const FITTED_ERRORS = 5 // The axes hold the last few error bars. The early ones are huge.

/** @param {BokehModel} range @param {number[]} values */
function fitRange(range, values, { log = false, margin = 0.08 } = {}) {
  const scaled = values.map((value) => (log ? Math.log(value) : value)).filter(Number.isFinite)
  if (!scaled.length) return
  const [low, high] = [Math.min(...scaled), Math.max(...scaled)]
  const span = high - low
  const pad = span ? margin * span : 0.1 * Math.abs(high) || 1 // A constant needs room too.
  const [start, end] = [low - pad, high + pad].map((value) => (log ? Math.exp(value) : value))
  range.setv({ start, end })
}

/**
 * Points with error bars, without those that are unknown. On a log scale, bars end at `floor`.
 * @param {number[]} x
 * @param {number[]} y
 * @param {number[]} errors
 * @param {number | null} floor
 */
function withErrors(x, y, errors, floor = null) {
  const rows = x.map((_, i) => [x[i], y[i], y[i] - (errors[i] || 0), y[i] + (errors[i] || 0)])
  const known = rows.filter((row) => Number.isFinite(row[1]) && (floor === null || row[1] > 0))
  if (floor !== null) { for (const row of known) row[2] = Math.max(row[2], floor * row[1]) }
  return toTable(["x", "y", "low", "high"], known)
}

/** Those of the plots of τ_int and of the mean. @param {Frame} frame */
export function runningTitles({ symbol, exact, lacks }) {
  const mean = `Mean of ${symbol}${exact === null ? "" : ". Dashed: exact"}`
  if (!lacks) return [`τ_int of ${symbol}, with its error`, mean]
  const tau = `${symbol} has no variance, and so no τ_int`
  return [tau, lacks === "mean" ? `${symbol} has no mean: its tail is too heavy` : mean]
}

/** @param {Plots} find @param {Frame[]} sides */
export function showRunning(find, sides) {
  /** @type {number[]} */
  const taus = []
  /** @type {number[]} */
  const means = []
  let last = 100
  sides.forEach((frame, side) => {
    const [count, mean, error, tau, tauError] = unpackColumns(frame.running ?? "", 5)
    const tauBand = withErrors(count, tau, tauError, 0.2)
    const meanBand = withErrors(count, mean, error)
    find(`tau${side}`).data = tauBand
    find(`mean${side}`).data = meanBand
    taus.push(...tauBand.y, ...tauBand.high.slice(-FITTED_ERRORS))
    means.push(...meanBand.y)
    means.push(...meanBand.low.slice(-FITTED_ERRORS), ...meanBand.high.slice(-FITTED_ERRORS))
    last = Math.max(last, count.at(-1) ?? 0)
  })
  const { exact, symbol } = sides[0]
  find("mean_axis").axis_label = `⟨${symbol}⟩`
  find("exact_mean").data = exact === null ? { x: [], y: [] } : { x: [1, last], y: [exact, exact] }
  for (const name of ["tau_x", "mean_x"]) find(name).setv({ start: FIRST_MILESTONE, end: last })
  fitRange(find("tau_y"), [0.5, 10, ...taus], { log: true })
  fitRange(find("mean_y"), [...means, exact ?? NaN], { margin: 0.12 })
}

/** @param {Plots} find @param {Frame[]} sides @param {HTMLElement[]} titles */
export function showCorrelograms(find, sides, titles) {
  sides.forEach(({ correlogram, symbol, lacks }, side) => {
    if (!correlogram) return
    const [x, y] = unpackColumns(correlogram.curve, 2)
    find(`rho${side}`).data = { x, y }
    find(`window${side}`).data = { right: [correlogram.window] }
    find(`rho${side}_x`).setv({ start: 0, end: x.at(-1) || 1 })
    fitRange(find(`rho${side}_y`), [-0.1, 1, ...y])
    const title = `ρ(t) of ${symbol}. Shaded: the ${correlogram.caption || "window"}`
    setText(titles[side], lacks ? `${symbol} has no variance, and so no ρ(t)` : title)
  })
}

/**
 * Both sides share one range, so that a frozen chain looks it.
 * @param {Plots} find
 * @param {"history" | "charge"} name
 * @param {HistoryView[]} histories
 * @param {HTMLElement[]} titles
 * @param {number | null} exact The mean.
 */
export function showHistories(find, name, histories, titles, exact = null) {
  const columns = histories.map(({ rows }) => unpackColumns(rows, 2))
  const values = [...columns.flatMap(([, y]) => y), exact ?? NaN]
  if (name === "charge") values.push(-LEAST_CHARGE, LEAST_CHARGE)
  histories.forEach(({ symbol, stride }, side) => {
    const [x, y] = columns[side]
    const end = Math.max(10, x.at(-1) ?? 0)
    find(`${name}${side}`).data = { x, y }
    find(`exact_${name}${side}`).data = { x: [0, end], y: [exact ?? NaN, exact ?? NaN] }
    find(`${name}${side}_x`).setv({ start: 0, end })
    find(`${name}${side}_axis`).axis_label = symbol
    fitRange(find(`${name}${side}_y`), values)
    const thinning = stride > 1 ? `, 1 draw in ${stride.toLocaleString("en")}` : ""
    const dashed = exact === null ? "" : ". Dashed: exact mean"
    setText(titles[side], `History of ${symbol}${thinning}${dashed}`)
  })
}

/**
 * Returns whether there is an exact curve. Without one, the two chains are compared.
 * @param {Plots} find
 * @param {Frame[]} sides
 * @param {number} width Of the plots, in pixels.
 */
export function showCorrelators(find, sides, width) {
  const [left, right] = sides.map((frame) =>
    (frame.correlator ?? []).map((values) => [...unpack(values)])
  )
  const exact = left[2]
  const tau = exact.map((_, index) => index)
  const isExact = Number.isFinite(exact[0])
  const values = [...exact]
  const differences = [0]
  const sideBySide = 0.12 * Math.min(1, tau.length / 30) // So that the error bars do not overlap.
  const [least, most] = MARK_PIXELS
  const size = Math.min(most, Math.max(least, MARK_SHARE * width / tau.length))
  for (const [side, [mean, error]] of [left, right].entries()) {
    const x = tau.map((t) => side ? t + sideBySide : t - sideBySide)
    const otherChain = side ? left[0] : [] // The difference is drawn once, for the right side.
    const reference = isExact ? exact : otherChain
    const errors = isExact ? error : error.map((value, t) => Math.hypot(value, left[1][t]))
    const difference = withErrors(x, mean.map((value, t) => value - reference[t]), errors)
    find(`values${side}`).data = withErrors(x, mean, error, 1e-3)
    find(`differences${side}`).data = difference
    for (const plot of ["values", "differences"]) {
      find(`${plot}_marks${side}`).glyph.size = { value: size }
    }
    values.push(...mean)
    differences.push(...difference.low, ...difference.high)
  }
  find("exact_values").data = { x: tau, y: exact }
  find("values_x").setv({ start: -0.6, end: tau.length - 0.4 })
  fitRange(find("values_y"), values, { log: true })
  fitRange(find("differences_y"), differences)
  return isExact
}
