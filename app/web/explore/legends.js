// What the marks of the live plots mean, for the page and for a saved picture.

import { element } from "../frame/dom.js"
/** @import { MoveView, SceneView, SetupView } from "../connection/messages.d.ts" */

/**
 * A colour is named as in the page's CSS and in the server's PALETTE.
 * @typedef {object} Key
 * @property {"dot" | "square" | "ring" | "line" | "dashed" | "density"} shape
 * @property {string[]} colours There is one mark for each.
 * @property {string} text
 */

/** @param {Key["shape"]} shape @param {string} text @param {string[]} colours @returns {Key} */
export function key(shape, text, ...colours) {
  return { shape, text, colours }
}

/** @param {SetupView} setup */
function pointKeys({ page: { colour }, lattice, has_sectors, has_portrait }) {
  if (colour === "move") {
    const moves = ["nothing accepted", "trajectory", "jump"]
    return moves.map((text, n) => key("dot", text, `move${n}`))
  }
  if (colour === "plain" || !has_sectors) return [key("dot", "draws", "move1")]
  if (lattice) return [key("dot", "f > 0", "sector0"), key("dot", "f < 0", "sector1")]
  if (has_portrait) {
    return [key("dot", "Q = −1, 0, 1, 2", "sector3", "sector0", "sector1", "sector2")]
  }
  return [key("dot", "sectors: neighbours differ", "sector0", "sector1", "sector2", "sector3")]
}

/** @param {SetupView} setup @param {SceneView} [scene] */
export function planeKeys(setup, scene) {
  const keys = pointKeys(setup)
  if (scene?.exact) keys.push(key("density", "exact density", "density"))
  if (scene?.barriers.length) {
    keys.push(key("line", scene.sectors ? "barrier" : "barriers", "barrier"))
  }
  return keys
}

/** The colours along a tempered trajectory. */
const WARMTH_KEY = key("line", "tempered: cold to hot", "jump", "warm", "hot")

/**
 * The keys of marks that come and go.
 * @param {boolean} marksFailures
 * @param {MoveView[]} moves
 */
export function passingKeys(marksFailures, moves) {
  const keys = []
  if (marksFailures) keys.push(key("square", "unstable from here", "failed"))
  if (moves.some((move) => move.kick)) keys.push(key("line", "momentum", "kick"))
  if (moves.some((move) => move.failed_path)) keys.push(key("dashed", "failed first try", "failed"))
  if (moves.some((move) => move.warmth)) keys.push(WARMTH_KEY)
  return keys
}

/** @param {string[]} methods @param {boolean} isExact @param {boolean} hidesExact */
export function correlatorKeys(methods, isExact, hidesExact) {
  const keys = methods.map((method, side) => key(side ? "dot" : "square", method, `side${side}`))
  if (hidesExact) return keys
  return [
    ...keys,
    isExact
      ? key("line", "exact", "exact")
      : key("line", "No exact answer exists for this lattice"),
  ]
}

/** @param {Key} key */
export function keyElement({ shape, colours, text }) {
  const marks = colours.map((colour) => {
    const mark = element("i", { className: shape })
    if (shape !== "density") mark.style.background = `var(--${colour})`
    return mark
  })
  return element("span", { className: "key" }, ...marks, text)
}
