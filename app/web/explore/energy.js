// The energy along one trajectory: how S, p²/2 and their sum H have changed at each leapfrog step.

import { element, svgElement } from "../frame/dom.js"

export const CURVES = [["action", "S"], ["kinetic", "p²/2"], ["total", "H, their sum"]]
const MOST_DOTS = 40

// About the drawing's size in pixels. A browser blurs or drops lines that it has to stretch far more
// in one direction than in the other, so the drawing is not in units of steps and energy.
const BOX = { width: 480, height: 120 }

/** @param {number[]} values @param {number} reach @param {string} kind */
function curve(values, reach, kind) {
  const points = values.map((value, step) =>
    `${(BOX.width * step) / (values.length - 1)} ${(BOX.height * (1 - value / reach)) / 2}`
  )
  const line = svgElement("path", { d: `M${points.join("L")}` })
  const dots = svgElement("path", { class: "dots", d: points.map((at) => `M${at}h0`).join("") })
  return svgElement("g", { class: kind }, line, ...(values.length <= MOST_DOTS ? [dots] : []))
}

/** Half the height of a chart that holds them all. @param {number[][]} energies */
export function reachOf(energies) {
  return +(1.05 * Math.max(1e-3, ...energies.flat().map(Math.abs))).toPrecision(2)
}

/** The drawing stretches to its box, so its labels are HTML. @param {number[][]} energies */
export function energyChart(energies) {
  const steps = energies[0].length - 1
  const reach = reachOf(energies)
  const drawing = svgElement(
    "svg",
    {
      viewBox: `0 0 ${BOX.width} ${BOX.height}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": "The changes of S, p²/2 and H along the trajectory",
    },
    svgElement("path", { class: "zero", d: `M0 ${BOX.height / 2}H${BOX.width}` }),
    ...energies.map((values, index) => curve(values, reach, CURVES[index][0])),
  )
  const ticks = [`+${reach}`, "0", `−${reach}`].map((text) => element("span", {}, text))
  const keys = CURVES.map(([className, text]) => element("span", { className }, text))
  const title = `Change over ${steps} step${steps > 1 ? "s" : ""}:`
  return element(
    "figure",
    { className: "energy" },
    element("div", { className: "ticks" }, ...ticks),
    element("div", { className: "drawing" }, drawing),
    element("figcaption", {}, title, ...keys),
  )
}
