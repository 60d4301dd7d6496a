// A picture for a slide or for notes, as SVG or PNG. Its plots are drawn again out of sight, so that
// it has the same size and light colours from any screen.

import { splitAtSubscripts, svgElement } from "../frame/dom.js"
import { exportPlots } from "../plots/embedding.js"
/** @import { Key } from "../explore/legends.js" */

/** @typedef {{text: string, x: number, y: number, width: number, size?: number, bold?: boolean}} Label */
/**
 * @typedef {object} Picture
 * @property {string} name
 * @property {number} width
 * @property {{host: HTMLElement, x: number, y: number, width: number, height: number}[]} plots
 * @property {{points: number[][], colour: string, dashed?: boolean}[]} [lines] Of a plot without Bokeh.
 * @property {{source: SVGElement, x: number, y: number, width: number, height: number}[]} [drawings]
 * @property {Label[]} labels Each is one line, centred in its width.
 * @property {Label[]} titles Over the whole picture, or else one over each of its parts.
 * @property {Label[]} [remarks] They go with the caption.
 * @property {Key[]} keys
 * @property {string} caption
 * @property {Partial<Picture>} [inNotes] What is laid out otherwise in a figure for notes.
 */

export const SLIDE = { width: 960, height: 540 } // In points, as presentation programs have it.
export const TOP = 40 // The title's room.
const PIXELS_PER_POINT = 2
const FONT = "Segoe UI, Helvetica Neue, Roboto, Arial, sans-serif"
const MARGIN = 16
const KEY_SIZE = 15 // Of the type.
const CAPTION_SIZE = 13
const LINE = 21 // From one line of the footer to the next.
const MARK_WIDTH = 16

/** @param {number} width @param {number} height */
function canvasContext(width = 1, height = 1) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height })
  const context = canvas.getContext("2d")
  if (!context) throw new Error("the browser gives no canvas")
  return context
}

/** @param {string} text @param {number} size */
function widthOf(text, size, bold = false) {
  const context = canvasContext()
  context.font = `${bold ? "bold " : ""}${size}px ${FONT}`
  return context.measureText(text).width
}

/** @param {string} text @param {number} size @param {Record<string, string | number>} attributes */
function textElement(text, size, attributes) {
  const drop = 0.25 * size // Not every program knows baseline-shift.
  const spans = splitAtSubscripts(text).map((part, index) =>
    index % 2
      ? svgElement("tspan", { dy: drop, "font-size": 0.75 * size }, part)
      : svgElement("tspan", { dy: index ? -drop : 0 }, part)
  )
  return svgElement("text", { "font-size": size, ...attributes }, ...spans)
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => number} measure
 * @param {number} room
 */
function inLines(items, measure, room) {
  /** @type {{items: Item[], width: number}[]} */
  const lines = []
  for (const item of items) {
    const line = lines.at(-1)
    const width = measure(item)
    if (line && line.width + width <= room) {
      line.items.push(item)
      line.width += width
    } else {
      lines.push({ items: [item], width })
    }
  }
  return lines
}

/** @param {Key["shape"]} shape @param {string} colour @param {number} x @param {number} y */
function markElement(shape, colour, x, y) {
  const dashes = shape === "dashed" ? "5 3" : "none"
  const line = {
    d: `M${x},${y}h14`,
    stroke: colour,
    "stroke-width": 2.5,
    "stroke-dasharray": dashes,
  }
  if (shape === "line" || shape === "dashed") return svgElement("path", line)
  const fill = shape === "ring"
    ? { fill: "none", stroke: colour }
    : { fill: colour, stroke: "none" }
  if (shape === "dot" || shape === "ring") {
    return svgElement("circle", { cx: x + 9, cy: y, r: 5, ...fill })
  }
  return svgElement("rect", { x: x + 4, y: y - 5, width: 10, height: 10, ...fill })
}

/**
 * The legend and the settings. Returns them, and where they end.
 * @param {Picture} picture
 * @param {Record<string, string>} palette
 * @param {number} top
 */
function footer({ keys, caption, width }, palette, top) {
  const nodes = svgElement("g")
  const room = width - 2 * MARGIN
  let y = top
  const keyWidth = (/** @type {Key} */ key) =>
    MARK_WIDTH * key.colours.length + widthOf(key.text, KEY_SIZE) + 22
  for (const line of inLines(keys, keyWidth, room)) {
    let x = (width - line.width) / 2 + 8
    y += LINE
    for (const key of line.items) {
      nodes.append(
        ...key.colours.map((colour, n) =>
          markElement(key.shape, palette[colour], x + MARK_WIDTH * n, y - 5)
        ),
        textElement(key.text, KEY_SIZE, { x: x + MARK_WIDTH * key.colours.length + 4, y }),
      )
      x += keyWidth(key)
    }
  }
  const clauses = caption.split(/(?<=[,.:;] )/).filter(Boolean).flatMap((clause) =>
    widthOf(clause, CAPTION_SIZE) > room ? clause.split(/(?<=[-−+*/ ])/) : [clause] // A long formula.
  )
  for (const line of inLines(clauses, (clause) => widthOf(clause, CAPTION_SIZE), room)) {
    y += LINE
    const place = { x: width / 2, y, "text-anchor": "middle", fill: palette.muted }
    nodes.append(textElement(line.items.join(""), CAPTION_SIZE, place))
  }
  return { nodes, bottom: y }
}

/**
 * Notes have a caption of their own. The titles of a picture's parts stay, to tell those apart.
 * @param {Picture} picture
 * @returns {Picture}
 */
function forNotes(picture) {
  const { titles, inNotes } = picture
  return {
    ...picture,
    titles: titles.length > 1 ? titles : [],
    remarks: [],
    caption: "",
    ...inNotes,
  }
}

/** @param {Picture} picture @param {Record<string, string>} palette @param {number} leastHeight */
async function drawing(picture, palette, leastHeight) {
  const { plots, titles, remarks = [], width } = picture
  const labels = [...titles, ...picture.labels, ...remarks]
  const drawn = (plots.length ? await exportPlots(plots) : []).map((svg, index) =>
    svgElement(
      "g",
      { transform: `translate(${plots[index].x} ${plots[index].y})` },
      ...svg.childNodes,
    )
  )
  const lines = (picture.lines ?? []).map(({ points, colour, dashed }) =>
    svgElement("polyline", {
      points: points.join(" "),
      fill: "none",
      stroke: palette[colour],
      "stroke-width": colour === "barrier" ? 1 : 2.5,
      "stroke-dasharray": dashed ? "5 3" : "none",
    })
  )
  const copies = (picture.drawings ?? []).map(({ source, ...box }) => {
    const viewBox = source.getAttribute("viewBox") ?? ""
    return svgElement("svg", { ...box, viewBox }, ...source.cloneNode(true).childNodes)
  })
  const texts = labels.map(({ text, x, y, width, size = 15, bold = false }) => {
    const fitting = Math.min(size, (size * (width - MARGIN)) / widthOf(text, size, bold))
    const weight = bold ? "bold" : "normal"
    return textElement(text, fitting, {
      x: x + width / 2,
      y,
      "text-anchor": "middle",
      "font-weight": weight,
    })
  })
  const boxes = [...plots, ...picture.drawings ?? []]
  const ends = [...boxes.map((box) => box.y + box.height), ...labels.map((label) => label.y + 4)]
  const { nodes, bottom } = footer(picture, palette, Math.max(...ends))
  const top = titles.length ? 0 : TOP - MARGIN / 2
  const height = Math.max(leastHeight, Math.ceil(bottom + MARGIN / 2) - top)
  const svg = svgElement(
    "svg",
    { width, height, viewBox: `0 ${top} ${width} ${height}` },
    svgElement("title", {}, picture.name),
    svgElement("rect", { y: top, width, height, fill: "white" }),
    ...drawn,
    ...lines,
    svgElement("g", { "font-family": FONT, fill: palette.ink }, ...copies, ...texts, nodes),
  )
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" })
}

/** @param {Blob} svg @returns {Promise<Blob>} */
async function rasterised(svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) })
  await image.decode().finally(() => URL.revokeObjectURL(image.src))
  const context = canvasContext(PIXELS_PER_POINT * image.width, PIXELS_PER_POINT * image.height)
  context.drawImage(image, 0, 0, context.canvas.width, context.canvas.height)
  /** @type {Blob | null} */
  const png = await new Promise((resolve) => context.canvas.toBlob(resolve))
  if (!png) throw new Error("the browser gives no PNG")
  return png
}

/**
 * @param {Picture} picture
 * @param {string} format
 * @param {Record<string, string>} palette
 * @param {boolean} isSlide Otherwise it has no title and no caption.
 */
export async function pictureFile(picture, format, palette, isSlide) {
  const svg = isSlide
    ? await drawing(picture, palette, SLIDE.height)
    : await drawing(forNotes(picture), palette, 0)
  return format === "svg" ? svg : await rasterised(svg)
}
