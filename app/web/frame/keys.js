// The keys that work anywhere on the page.

import { one } from "./dom.js"
/** @import { Presenting } from "./presenting.js" */

// Where the keyboard has reached these, they keep the key. But Present says that the arrow steps.
const SPACE_OWNERS = "input:not([type=range]), select, :is(button, summary):focus-visible"
const ARROW_OWNERS = "input:not([type=checkbox], .presenting [type=range])"

/** @param {HTMLElement} page @param {HTMLElement} target @param {Presenting} presenting */
export function listenToKeys(page, target, presenting) {
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    presenting.onKey(event)
    const focused = event.composedPath()[0]
    const button = { " ": "#play", ArrowRight: "#step" }[event.key]
    const owners = event.key === " " ? SPACE_OWNERS : ARROW_OWNERS
    if (!button || event.altKey || event.ctrlKey || event.metaKey) return
    if (focused instanceof Element && focused.matches(owners)) return
    if (["tune", "check"].includes(page.dataset.view ?? "")) return
    event.preventDefault()
    one(page, button).click()
  }
  target.addEventListener("keydown", onKey)
  // After a click or a drag, the keys go back to the chains.
  page.addEventListener("click", ({ detail, target }) => {
    const isByPointer = detail > 0
    if (isByPointer && target instanceof Element && target.closest("button, summary")) page.focus()
  })
  page.addEventListener("pointerup", () => {
    if (page.querySelector("input[type=range]:focus")) page.focus()
  })
  let byPointer = false
  page.addEventListener("pointerdown", () => (byPointer = true))
  page.addEventListener("keydown", () => (byPointer = false))
  page.addEventListener("change", ({ target }) => {
    if (byPointer && target instanceof HTMLSelectElement) page.focus()
  })
  return () => target.removeEventListener("keydown", onKey)
}
