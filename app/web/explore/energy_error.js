// The panel "Energy error": each side's means of ΔH, and their histogram.

import { unpackColumns } from "../connection/columns.js"
import { element, one, setText } from "../frame/dom.js"
/** @import { Plots } from "../plots/embedding.js" */
/** @import { EnergyErrorView } from "../connection/messages.d.ts" */

const HEADROOM = 1.08 // Above the highest bar.

/** @type {EnergyErrorView} */
const BEFORE_THE_FIRST_DRAW = { rows: [], notes: [], title: "No trajectories yet", bars: "" }

/** @param {EnergyErrorView["rows"][number]} row */
function numberRow([label, value, isDoubtful]) {
  return element(
    "div",
    { className: isDoubtful ? "unreliable" : "" },
    element("dt", {}, label),
    element("dd", {}, isDoubtful ? `${value} *` : value),
  )
}

/** @param {Plots} find @param {HTMLElement} half @param {number} side @param {EnergyErrorView | null} view */
export function showEnergyError(find, half, side, view) {
  const { rows, notes, title, bars } = view ?? BEFORE_THE_FIRST_DRAW
  one(half, "dl").replaceChildren(...rows.map(numberRow))
  setText(one(half, "h3"), title)

  const hasDoubts = rows.some(([, , isDoubtful]) => isDoubtful)
  const details = one(half, "details")
  details.hidden = !notes.length
  details.classList.toggle("unreliable", hasDoubts)
  setText(one(details, "summary"), hasDoubts ? "* Not reliable. Why?" : "About these numbers")
  setText(one(details, "p"), notes.join("\n"))

  const [left, right, count] = unpackColumns(bars, 3)
  find(`delta_h${side}`).data = { left, right, count }
  find(`delta_h${side}_x`).setv({ start: left[0] ?? -1, end: right.at(-1) ?? 1 })
  find(`delta_h${side}_y`).setv({ start: 0, end: HEADROOM * Math.max(1, ...count) })
}
