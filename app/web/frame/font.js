// The font of all formulas. It comes over the connection, since a notebook has no files to fetch.

import { decodeBytes } from "../connection/columns.js"
/** @import { Reply } from "../connection/messages.d.ts" */

const FAMILY = "Ergoscope Math" // As in math.css.

/** A style sheet in a shadow root cannot declare a font. @param {Reply} reply */
export function installMathFont({ math_font }) {
  if (!math_font || [...document.fonts].some(({ family }) => family.includes(FAMILY))) return
  document.fonts.add(new FontFace(FAMILY, decodeBytes(math_font)))
}
