// The keys that work anywhere on the page.

import { one } from "./dom.js"
/** @import { Presenting } from "./presenting.js" */

/** @param {HTMLElement} page @param {HTMLElement} target @param {Presenting} presenting */
export function listenToKeys(page, target, presenting) {
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    presenting.onKey(event)
    const focused = event.composedPath()[0]
    const button = { " ": "#play", ArrowRight: "#step" }[event.key]
    // Space belongs to text, menus and buttons reached by keyboard; the arrow to text and sliders.
    const owners = event.key === " "
      ? "input:not([type=range]), select, :is(button, summary):focus-visible"
      : "input:not([type=checkbox])"
    if (!button || event.altKey || event.ctrlKey || event.metaKey) return
    if (focused instanceof Element && focused.matches(owners)) return
    if (["tune", "check"].includes(page.dataset.view ?? "")) return
    event.preventDefault()
    one(page, button).click()
  }
  target.addEventListener("keydown", onKey)
  // After a click, the keys go back to the chains.
  page.addEventListener("click", ({ detail, target }) => {
    const isByPointer = detail > 0
    if (isByPointer && target instanceof Element && target.closest("button, summary")) page.focus()
  })
  let byPointer = false
  page.addEventListener("pointerdown", () => (byPointer = true))
  page.addEventListener("keydown", () => (byPointer = false))
  page.addEventListener("change", ({ target }) => {
    if (byPointer && target instanceof HTMLSelectElement) page.focus()
  })
  return () => target.removeEventListener("keydown", onKey)
}
