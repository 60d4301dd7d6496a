// The page around a lesson. All of its controls stand in the dock.

import { one, setText } from "./dom.js"
/** @import { Reply } from "../connection/messages.d.ts" */

/** @param {HTMLElement} page @returns {(reply: Reply) => void} */
export function createLessonFrame(page) {
  const sliders = one(page, "#sliders")
  const guests = ["[data-control=observable]", ".pace", "#keeper"].map((selector) => {
    const control = one(page, selector)
    return { control, home: control.parentElement }
  })
  /** @type {string | null} */
  let shown = null

  const pastTheStop = one(page, "#past-the-stop")
  let stop = Infinity

  return ({ setup, iterations }) => {
    if (setup) stop = (setup.page.tab === "learn" && setup.page.stop) || Infinity
    if (iterations) {
      pastTheStop.hidden = Number(iterations.replaceAll(",", "")) <= stop
      setText(pastTheStop, `The text describes the first ${stop.toLocaleString("en")} iterations.`)
    }
    if (!setup) return
    const lesson = setup.page.tab === "learn" ? setup.page.lesson ?? "" : null
    if (lesson === shown) return
    shown = lesson
    for (const { control, home } of guests) (lesson === null ? home : sliders)?.append(control)
    page.scrollTop = 0
  }
}
