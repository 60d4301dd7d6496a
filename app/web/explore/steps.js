// The panel "Last step": each proposal of one iteration, and the energy along its trajectory.

import { element } from "../frame/dom.js"
import { energyChart } from "./energy.js"
/** @import { MoveView } from "../connection/messages.d.ts" */

const NO_ENERGIES =
  "No energies are plotted for a trajectory that diverged, for the harmonic integrator, or for Metropolis."

/** @type {WeakMap<HTMLElement, string>} */
const shownPaths = new WeakMap()

/** @param {HTMLElement} host @param {MoveView[]} moves */
export function showSteps(host, moves) {
  const paths = moves.map((move) => move.path).join()
  if (shownPaths.get(host) === paths) return
  shownPaths.set(host, paths)
  const rows = moves.map((move) =>
    element(
      "div",
      { className: `move ${move.update === "hmc" ? "hmc" : "jump"}` },
      element("b", {}, move.title),
      element("span", {}, move.terms.replaceAll(" = ", "\u00a0=\u00a0")), // Wraps between terms.
      element("span", {}, move.probability),
      element(
        "em",
        { className: move.accepted ? "accepted" : "rejected" },
        move.accepted ? "accepted" : "rejected",
      ),
    )
  )
  const advice = element(
    "p",
    {},
    element(
      "span",
      { className: "by-buttons" },
      "Press Step, or choose one of the two slowest paces,",
    ),
    element("span", { className: "by-keys" }, "Press the right arrow"),
    " to see each proposal and whether it is accepted.",
  )
  const energies = moves.find((move) => move.energies)?.energies
  const chart = energies
    ? energyChart(energies)
    : element("p", { className: "energy" }, NO_ENERGIES)
  host.replaceChildren(...(rows.length ? [...rows, chart] : [advice]))
}
