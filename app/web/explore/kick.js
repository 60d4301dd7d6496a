// The momentum with which a trajectory sets out, as an arrow on the scatter plot.

import { unpack } from "../connection/columns.js"
/** @import { SceneView } from "../connection/messages.d.ts" */

const COLOUR = "#007a5e"
const LENGTH = 0.13 // Of the plot's width, for one standard deviation of the momentum.
const HEAD = 0.028 // Likewise.
const BARB_ANGLE = 0.45

/**
 * Rows of xs, ys, colour, width and dash: the shaft and the head.
 * @param {number} x
 * @param {number} y
 * @param {string} kick
 * @param {SceneView} scene
 */
export function kickArrow(x, y, kick, { axes, strip }) {
  const [width, height] = axes.map(({ range: [low, high] }) => high - low)
  const [across, up] = unpack(kick).map((value, axis) => (strip && axis ? 0 : LENGTH * value))
  const head = Math.min(HEAD, 0.6 * Math.hypot(across, up))
  const angle = Math.atan2(up, across)
  /** @param {number} turn */
  const barb = (
    turn,
  ) => [across - head * Math.cos(angle + turn), up - head * Math.sin(angle + turn)]
  const lines = [[[0, 0], [across, up]], [barb(BARB_ANGLE), [across, up], barb(-BARB_ANGLE)]]
  return lines.map((points) => [
    points.map(([dx]) => x + dx * width),
    points.map(([, dy]) => y + dy * height),
    COLOUR,
    2.5,
    "solid",
  ])
}
