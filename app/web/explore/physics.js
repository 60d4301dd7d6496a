// The panel Physics: a table of both chains' numbers, with their error bars drawn beside them.

import { element, svgElement, typeset } from "../frame/dom.js"
/** @import { Frame, Gap, PhysicsRow } from "../connection/messages.d.ts" */

const MARGIN = 6 // Percent of a drawing's width that stay free at each end.
const BAR_HEIGHTS = ["32%", "68%"] // Of the left and the right chain.

/** @param {Frame} frame */
function trustIn({ verdict, title, doubtful }) {
  if (doubtful) return { className: "untrusted", words: `${title}: do not trust its errors` }
  if (verdict === "too-short") return { className: "rough", words: `${title}: errors are rough` }
  return { className: "", words: title }
}

/** @param {string} text @param {Gap | null} gap */
function cell(text, gap, className = "") {
  const [mean, error] = text.split(" ± ")
  const value = element("b", {}, mean, error ? element("span", {}, ` ± ${error}`) : "")
  const remark = element("small", { className: gap?.clear ? "clear" : "" }, gap?.text ?? "")
  return element("td", { className }, value, gap ? remark : "")
}

/** Both means with their errors, on a scale of their own. @param {PhysicsRow[]} pair */
function errorBars(pair) {
  const drawing = svgElement("svg", { class: "bars", "aria-hidden": "true" })
  const bars = pair.flatMap(({ mean, error }, side) =>
    mean === null || error === null ? [] : [{ side, mean, low: mean - error, high: mean + error }]
  )
  if (!bars.length) return drawing
  const { exact } = pair[0]
  const ends = bars.flatMap(({ low, high }) => [low, high]).concat(exact ?? [])
  const least = Math.min(...ends)
  const span = Math.max(...ends) - least
  if (!span) return drawing
  /** @param {number} value */
  const place = (value) => `${MARGIN + (100 - 2 * MARGIN) * (value - least) / span}%`
  if (exact !== null) {
    const x = place(exact)
    drawing.append(svgElement("line", { class: "exact", x1: x, x2: x, y1: 0, y2: "100%" }))
  }
  for (const { side, mean, low, high } of bars) {
    const y = BAR_HEIGHTS[side]
    drawing.append(svgElement(
      "g",
      { color: `var(--side${side})` },
      svgElement("line", { x1: place(low), x2: place(high), y1: y, y2: y }),
      svgElement("circle", { cx: place(mean), cy: y, r: "0.25em" }),
    ))
  }
  return drawing
}

/**
 * @param {Frame[]} sides
 * @param {string[]} methods
 * @param {boolean} isExact
 * @param {boolean} hidesExact
 */
function heads(sides, methods, isExact, hidesExact) {
  const whyNotExact = hidesExact ? "Exact values are hidden" : "No exact value is known"
  const chains = sides.map((frame, side) => {
    const { className, words } = trustIn(frame)
    const swatch = element("i", { className: "swatch" })
    swatch.style.background = `var(--side${side})`
    return element("th", { className }, swatch, methods[side], element("small", {}, words))
  })
  return element(
    "tr",
    {},
    element("th", {}, "Per site"),
    ...chains,
    isExact
      ? element("th", {}, "Exact")
      : element("th", {}, "Right − left", element("small", {}, whyNotExact)),
    element("th", {}, "Error bars", element("small", {}, isExact ? "Dashed: exact" : "")),
  )
}

/**
 * @param {HTMLElement} table
 * @param {Frame[]} sides
 * @param {string[]} methods
 * @param {boolean} hidesExact
 */
export function showPhysics(table, sides, methods, hidesExact) {
  const [lefts, rights] = sides.map((frame) => frame.physics ?? [])
  const rows = lefts.map((left, index) => {
    const pair = [left, rights[index]]
    const isExact = left.exact !== null
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, `${left.title} `, element("b", {}, ...typeset(left.symbol))),
      ...pair.map(({ value, gap }, side) =>
        cell(value, isExact ? gap : null, trustIn(sides[side]).className)
      ),
      cell(left.yardstick, isExact ? null : left.gap),
      element("td", {}, errorBars(pair)),
    )
  })
  const isExact = lefts.some(({ exact }) => exact !== null)
  table.replaceChildren(
    element("thead", {}, heads(sides, methods, isExact, hidesExact)),
    element("tbody", {}, ...rows),
  )
}
