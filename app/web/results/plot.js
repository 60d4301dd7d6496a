// One column of the kept results against one setting. It is SVG, so it needs nothing of a server.

import { element, splitAtSubscripts, svgElement, typeset } from "../frame/dom.js"
import { nameScale, numberScale } from "./scales.js"
import { inWords, seriesOf } from "./series.js"
/** @import { Row } from "./rows.js" */
/** @import { Scale } from "./scales.js" */
/** @typedef {{name: string, isLog: boolean}} Axis */

const COLOURS = ["#00356b", "#e8680c", "#009e73", "#cc2f8a", "#7b3294", "#6b7280"]
/** Around the origin. With the colours they tell 30 series apart. */
const SHAPES = [
  "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0 -9 0",
  "M-4 -4h8v8h-8z",
  "M0 -5.5L5.500 4.500h-11z",
  "M0 -6L5.500 0L0 6L-5.500 0z",
  "M0 5.5L5.500 -4.500h-11z",
]
const BORDERS = { left: 4.8, right: 1.2, top: 0.6, bottom: 3.2 } // In units of the type's size.
const LETTER_WIDTH = 0.6 // Likewise.
const HOLLOW = "Hollow: the verdict is not Mixing, or it was hidden, or the number is in doubt."

/** @param {number} series @param {boolean} isSound @param {number} x @param {number} y */
function mark(series, isSound, x, y) {
  const colour = COLOURS[series % COLOURS.length]
  return svgElement("path", {
    class: isSound ? "mark" : "mark hollow",
    d: SHAPES[series % SHAPES.length],
    transform: `translate(${x} ${y})`,
    stroke: colour,
    fill: isSound ? colour : "white",
  })
}

/** @param {string} text @param {Record<string, string | number>} attributes */
function axisLabel(text, attributes) {
  const parts = splitAtSubscripts(text).map((part, index) =>
    svgElement("tspan", index % 2 ? { "baseline-shift": "sub", "font-size": "75%" } : {}, part)
  )
  return svgElement("text", { class: "label", ...attributes }, ...parts)
}

/** The frame with its grid and ticks, and the pixels at which values lie within it. */
class Frame {
  /** @param {HTMLElement} host @param {Scale} across @param {Scale} up */
  constructor(host, across, up) {
    this.type = parseFloat(getComputedStyle(host).fontSize)
    this.left = BORDERS.left * this.type
    this.right = host.clientWidth - BORDERS.right * this.type
    this.top = BORDERS.top * this.type
    this.bottom = host.clientHeight - BORDERS.bottom * this.type
    this.across = across
    this.up = up
  }

  /** @param {number} value */
  x(value) {
    return this.left + this.across.share(value) * (this.right - this.left)
  }

  /** A bar that reaches below a logarithmic axis ends at its foot. @param {number} value */
  y(value) {
    return this.bottom - Math.max(this.up.share(value) || 0, 0) * (this.bottom - this.top)
  }

  /** @param {string} acrossLabel @param {string} upLabel */
  draw(acrossLabel, upLabel) {
    const { left, right, top, bottom, type } = this
    const parts = []
    const room = (right - left) / this.across.ticks.length / (LETTER_WIDTH * type) // In letters.
    for (const [value, text] of this.across.ticks) {
      const short = text.length > room && isNaN(+text[0]) ? `${text.slice(0, room - 1)}…` : text
      const x = this.x(value)
      parts.push(svgElement("path", { class: "grid", d: `M${x} ${top}V${bottom}` }))
      parts.push(svgElement("text", { x, y: bottom + 1.2 * type }, short))
    }
    for (const [value, text] of this.up.ticks) {
      const y = this.y(value)
      parts.push(svgElement("path", { class: "grid", d: `M${left} ${y}H${right}` }))
      parts.push(svgElement("text", { class: "up", x: left - 0.3 * type, y }, text))
    }
    return [
      ...parts,
      svgElement("path", { class: "frame", d: `M${left} ${top}H${right}V${bottom}H${left}z` }),
      axisLabel(acrossLabel, { x: (left + right) / 2, y: bottom + 2.6 * type }),
      axisLabel(upLabel, { transform: `translate(${type} ${(top + bottom) / 2}) rotate(-90)` }),
    ]
  }
}

/** @param {Row} row @param {Axis} across @param {Axis} up */
function hasPlace({ settings, numbers }, across, up) {
  const [x, y] = [settings[across.name]?.value, numbers[up.name]?.value]
  if (x === undefined || y === undefined) return false
  return !(across.isLog && typeof x === "number" && x <= 0) && !(up.isLog && y <= 0)
}

/** @param {Row} row @param {Axis} up */
function isSound({ verdict, numbers }, up) {
  return verdict?.[0] === "mixing" && !numbers[up.name].doubt
}

/** @param {string} label @param {number} series */
function legendKey(label, series) {
  const sample = svgElement("svg", { viewBox: "-7 -7 14 14" }, mark(series, true, 0, 0))
  return element(
    "span",
    { className: "key" },
    element("i", {}, sample),
    element("span", {}, ...typeset(label)),
  )
}

/**
 * @param {HTMLElement} host
 * @param {HTMLElement} caption It gets the legend, and says what the plot leaves out.
 * @param {Row[]} allRows
 * @param {Axis} across A setting.
 * @param {Axis} up A number.
 */
export function drawPlot(host, caption, allRows, across, up) {
  const rows = allRows.filter((row) => hasPlace(row, across, up))
  const series = rows.length ? seriesOf(rows, across.name) : []
  const remarks = rows.every((row) => isSound(row, up)) ? [] : [HOLLOW]
  const moving = new Set(series.flatMap(({ moving }) => moving))
  if (moving.size) remarks.push(`Also changing along a line: ${[...moving].join(", ")}.`)
  if (rows.length < allRows.length) {
    const why = across.isLog || up.isLog ? "no such value, or none above 0" : "no such value"
    remarks.push(`Rows left out, since they have ${why}: ${allRows.length - rows.length}.`)
  }
  caption.replaceChildren( // First, since the plot gets the room that this leaves.
    ...series.flatMap(({ label }, index) => (label ? legendKey(label, index) : [])),
    ...remarks.map((text) => element("small", {}, ...typeset(text))),
  )
  if (!rows.length) return host.replaceChildren()

  const [setting, number] = [rows[0].settings[across.name], rows[0].numbers[up.name]]
  const isNamed = typeof setting.value === "string"
  const names = [...new Set(rows.map(({ settings }) => settings[across.name].text))]
  /** @param {Row} row */
  function pointOf(row) {
    const { value: place, text } = row.settings[across.name]
    const { value, error } = row.numbers[up.name]
    const x = isNamed ? names.indexOf(text) : +place
    return { row, x, y: value, low: value - (error ?? 0), high: value + (error ?? 0) }
  }
  const points = rows.map(pointOf)
  const heights = points.flatMap(({ low, y, high }) => [low, y, high])
  const frame = new Frame(
    host,
    isNamed ? nameScale(names) : numberScale(points.map(({ x }) => x), across.isLog),
    numberScale(heights.filter((height) => !up.isLog || height > 0), up.isLog),
  )

  const groups = series.map(({ rows }, index) => {
    const own = rows.map(pointOf).toSorted((a, b) => a.x - b.x)
    const group = svgElement("g", { class: "series", stroke: COLOURS[index % COLOURS.length] })
    const corners = own.map(({ x, y }) => `${frame.x(x)},${frame.y(y)}`)
    if (!isNamed) group.append(svgElement("polyline", { points: corners.join(" ") }))
    for (const { row, x, y, low, high } of own) {
      const [middle, foot, head] = [frame.x(x), frame.y(low), frame.y(high)]
      const bar = `M${middle} ${foot}V${head}m-3 0h6M${middle - 3} ${foot}h6`
      const point = mark(index, isSound(row, up), middle, frame.y(y))
      const words = [
        inWords(row.settings[across.name]),
        row.numbers[up.name].text,
        row.verdict?.[1],
      ]
      point.append(svgElement("title", {}, words.filter(Boolean).join("; ")))
      group.append(svgElement("path", { class: "bar", d: bar }), point)
    }
    return group
  })
  const attributes = { role: "img", "aria-label": `${number.label} against ${setting.label}` }
  host.replaceChildren(
    svgElement("svg", attributes, ...frame.draw(setting.label, number.label), ...groups),
  )
}
