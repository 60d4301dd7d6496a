// What a lesson or a link leaves out. Hidden data is taken out of each reply before anything sees
// it, so that plots, legends and saved pictures agree. shown.css gives its room to the rest.
// The server has left out a hidden verdict, and what it works out from a hidden exact value.

import { all } from "./dom.js"
/** @import { Frame, Reply, SetupView } from "../connection/messages.d.ts" */

const SIDES = ["left", "right"]
/** @type {Record<string, string>} The rows of numbers whose part has another name. */
const PART_OF_ROW = { hmc: "acceptance", radial: "jumps", outside: "crossings" }
/** @type {Record<string, string>} These leave no hole, so the plots keep their usual layout. */
const CONTROLS = {
  parameter: "[data-slider=parameter]",
  n_md: "[data-slider=n_md]",
  coupling: "[data-slider=coupling]",
  observable: "[data-control=observable]",
  pace: ".pace",
  step: "#step",
  seek: "#seek",
  keep: "#keeper",
}

/** 0 is the left side, and 1 the right. @param {SetupView} setup */
export function shownSides({ hidden }) {
  return [0, 1].filter((side) => !hidden.includes(SIDES[side]))
}

/** @param {Frame} frame @param {number} side @param {string[]} hidden */
function strip(frame, side, hidden) {
  const rows = Object.entries(frame.rows)
  frame.rows = Object.fromEntries(rows.filter(([row]) => !hidden.includes(PART_OF_ROW[row] ?? row)))
  if (hidden.includes("reason")) frame.reason = ""
  if (hidden.includes("exact")) frame.exact = null
  if (hidden.includes(SIDES[side]) && frame.running) frame.running = ""
  if (hidden.includes(SIDES[side])) delete frame.outcome
}

/**
 * Moves the setup to a lower panel that is shown, or to none.
 * @param {HTMLElement} page
 * @param {SetupView} setup
 */
function choosePanel(page, setup) {
  const lacking = [setup.has_portrait ? "" : "field", setup.has_physics ? "" : "physics"]
  const left = [...setup.hidden, ...lacking]
  const buttons = all(page, "[data-below]")
  const panels = buttons.map(({ dataset }) => dataset.below ?? "").filter((n) => !left.includes(n))
  for (const button of buttons) {
    button.classList.toggle("unused", setup.hidden.includes(button.dataset.below ?? ""))
  }
  page.dataset.panels = `${panels.length}`
  if (!panels.includes(setup.page.below ?? "running")) setup.page.below = panels[0] ?? ""
}

/** @param {HTMLElement} page @returns {(reply: Reply) => void} It changes the reply. */
export function createHiding(page) {
  /** @type {string[]} */
  let hidden = []

  return ({ setup, scene, sides }) => {
    if (setup) {
      hidden = setup.hidden
      page.dataset.hidden = hidden.join(" ")
      page.classList.toggle("reduced", hidden.some((part) => !(part in CONTROLS)))
      page.classList.toggle("one-side", shownSides(setup).length === 1)
      for (const [part, selector] of Object.entries(CONTROLS)) {
        for (const node of all(page, selector)) {
          node.classList.toggle("unused", hidden.includes(part))
        }
      }
      choosePanel(page, setup)
      if (hidden.includes("probes")) setup.page.probes = false
    }
    if (scene && hidden.includes("density")) scene.exact = null
    sides?.forEach((frame, side) => strip(frame, side, hidden))
  }
}
