// A plot's labels, and the borders that hold them, follow the page's type.

/** @import { BokehModel } from "../hosts.d.ts" */

const DRAWN_FOR_PIXELS = 14 // The size of type for which app/plots chose them.
const SMALL_TYPE_PIXELS = 12 // Below this a plot is a miniature. Otherwise its labels never shrink.
const FONTS = ["major_label_text_font_size", "axis_label_text_font_size", "label_text_font_size"]
const BORDERS = ["min_border_left", "min_border_bottom", "min_border_right", "min_border_top"]

/** @param {BokehModel[]} models @param {HTMLElement[]} hosts The first has the type. */
export function followTypeSize(models, hosts) {
  const [host] = hosts
  const sizes = models.flatMap((model) =>
    [...FONTS, ...BORDERS].filter((name) => model[name])
      .map((name) => ({ model, name, pixels: parseFloat(model[name]) }))
  )

  function resize() {
    if (!host.isConnected) return // A plot that was replaced has no type size.
    const type = parseFloat(getComputedStyle(host).fontSize)
    const scale = (type < SMALL_TYPE_PIXELS ? type : Math.max(type, DRAWN_FOR_PIXELS)) /
      DRAWN_FOR_PIXELS
    for (const { model, name, pixels } of sizes) {
      const size = Math.round(pixels * scale)
      model[name] = FONTS.includes(name) ? `${size}px` : size
    }
  }

  resize()
  const observer = new ResizeObserver(resize)
  for (const each of hosts) observer.observe(each) // A lesson may hide any one of them.
}
