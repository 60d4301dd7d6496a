// The contours and the points of one scatter plot, on a plain canvas behind it.
//
// Bokeh repaints a whole plot for one new point. So its renderers of these layers are taken off the
// screen. They still hold the data and the look, for this canvas and for saved pictures.

import { element } from "../frame/dom.js"
import { isLaidOut, onChange, setAside } from "../plots/bokeh_internals.js"
/** @import { Plots } from "../plots/embedding.js" */

export class Backdrop {
  #canvas = element("canvas", { className: "backdrop" })
  #context = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"))
  #picture = new Image()
  #isStale = true // Everything must be painted anew.
  #request = 0
  #iteration = 0 // The points up to this one are due.
  #painted = 0 // So many of them are on the canvas.
  /** From a value to its place on the canvas. */
  #across = (/** @type {number} */ x) => x
  #up = (/** @type {number} */ y) => y

  /** @param {HTMLElement} host @param {Plots} find @param {number} side */
  constructor(host, find, side) {
    this.host = host
    this.plot = find(`scatter${side}`)
    this.contours = find(`contours${side}`)
    this.rings = find(`rings${side}`)
    this.cloud = find(`cloud${side}`)
    this.failed = find(`failed${side}`)
    const renderers = [this.contours, this.rings, this.cloud, this.failed]
    setAside(this.plot, renderers)
    this.plot.setv({ background_fill_alpha: 0, border_fill_alpha: 0 })
    host.prepend(this.#canvas)

    const renew = () => this.#renew()
    this.#picture.onload = renew
    new ResizeObserver(renew).observe(host)
    for (const { data_source } of renderers) onChange(data_source, ["data"], renew)
    onChange(this.cloud.glyph, ["size", "fill_alpha"], renew)
    onChange(this.plot, ["inner_width", "inner_height"], renew)
    for (const range of [this.plot.x_range, this.plot.y_range]) {
      onChange(range, ["start", "end"], renew)
    }
    onChange(this.contours.data_source, ["data"], () => {
      const [url] = this.contours.data_source.data.url
      if (url) this.#picture.src = url
    })
  }

  /** Call it within an animation frame. @param {number} iteration */
  reveal(iteration) {
    this.#iteration = iteration
    this.#paint()
  }

  #renew() {
    this.#isStale = true
    cancelAnimationFrame(this.#request)
    this.#request = requestAnimationFrame(() => this.#paint())
  }

  #paint() {
    const wasStale = this.#isStale
    if (wasStale) {
      if (!this.#clear()) return
      this.#paintContours()
      this.#paintRings()
      this.#painted = 0
      this.#isStale = false
    }
    const before = this.#painted
    this.#paintNewPoints()
    if (wasStale || this.#painted > before) this.#paintFailures() // They stay on top.
  }

  /** Fits the canvas to the plot's frame. Returns whether that is on the screen. */
  #clear() {
    const { plot } = this
    if (!this.host.offsetWidth || !isLaidOut(plot)) return false
    const { inner_width: width, inner_height: height, x_range: xs, y_range: ys } = plot
    Object.assign(this.#canvas.style, {
      left: `${plot.min_border_left}px`,
      bottom: `${plot.min_border_bottom}px`,
      width: `${width}px`,
      height: `${height}px`,
    })
    this.#canvas.width = Math.round(devicePixelRatio * width) // This clears it.
    this.#canvas.height = Math.round(devicePixelRatio * height)
    this.#context.scale(devicePixelRatio, devicePixelRatio)
    const [left, top] = [xs.start, ys.end]
    const [xScale, yScale] = [width / (xs.end - left), height / (top - ys.start)]
    this.#across = (x) => (x - left) * xScale
    this.#up = (y) => (top - y) * yScale
    return true
  }

  #paintContours() {
    const { url, x: [x], y: [y], w: [width], h: [height] } = this.contours.data_source.data
    if (!url.length || !this.#picture.complete) return
    const [left, top] = [this.#across(x), this.#up(y + height)]
    const [right, bottom] = [this.#across(x + width), this.#up(y)]
    this.#context.drawImage(this.#picture, left, top, right - left, bottom - top)
  }

  #paintRings() {
    const context = this.#context
    const { glyph, data_source: { data: { x, y } } } = this.rings
    context.strokeStyle = glyph.line_color.value
    context.globalAlpha = glyph.line_alpha.value
    for (let i = 0; i < x.length; i++) {
      context.beginPath()
      context.arc(this.#across(x[i]), this.#up(y[i]), glyph.size.value / 2, 0, 2 * Math.PI)
      context.stroke()
    }
  }

  #paintNewPoints() {
    const context = this.#context
    const { glyph, data_source: { data: { x, y, colour, iteration } } } = this.cloud
    const { palette } = glyph.fill_color.transform
    const size = glyph.size.value
    context.globalAlpha = glyph.fill_alpha.value
    const first = this.#painted
    let i = first
    for (; i < x.length && iteration[i] <= this.#iteration; i++) {
      if (i === first || colour[i] !== colour[i - 1]) context.fillStyle = palette[colour[i]]
      context.fillRect(this.#across(x[i]) - size / 2, this.#up(y[i]) - size / 2, size, size)
    }
    this.#painted = i
  }

  #paintFailures() {
    const context = this.#context
    const { glyph, data_source: { data: { x, y } } } = this.failed
    const size = glyph.size.value
    context.globalAlpha = 1
    context.fillStyle = glyph.fill_color.value
    context.strokeStyle = glyph.line_color.value
    for (let i = 0; i < x.length; i++) {
      context.beginPath()
      context.rect(this.#across(x[i]) - size / 2, this.#up(y[i]) - size / 2, size, size)
      context.fill()
      context.stroke()
    }
  }
}
