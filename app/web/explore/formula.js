// The action above the plots. A typed one has a bar of its own, with a box for it.

import { overReload } from "../frame/history.js"
import { one } from "../frame/dom.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { FormulaView, Mistake, Reply } from "../connection/messages.d.ts" */

/**
 * @param {HTMLElement} page
 * @param {Connection} connection
 * @returns {(reply: Reply) => void}
 */
export function createFormulaBar(page, connection) {
  const bar = one(page, "#formula")
  const box = one(bar, "input", HTMLInputElement)
  const fixedAction = one(page, "#action")
  const complaint = one(bar, ".mistake")
  /** @type {FormulaView | null | undefined} That of the chains. It is undefined before any setup. */
  let running
  let isDraft = false // The box holds text that the server has not taken.
  let selectionWhenSent = ""
  let earlierDraft = overReload("formula", () => (isDraft ? box.value : undefined))

  function selection() {
    return `${box.selectionStart} to ${box.selectionEnd}`
  }

  /** @param {string} message */
  function complain(message) {
    complaint.textContent = message
    box.ariaInvalid = `${Boolean(message)}`
  }

  function dropDraft() {
    isDraft = false
    complain("")
    if (box.value !== running?.text) box.value = running?.text ?? ""
  }

  function submit() {
    box.value = box.value.trim()
    selectionWhenSent = selection()
    connection.send("formula", box.value)
  }

  /** @param {Mistake} mistake */
  function pointAt({ text, message, place }) {
    if (text !== box.value) return // The user has typed on.
    isDraft = true
    complain(message)
    if (place === null || !box.matches(":focus")) return
    if (selection() !== selectionWhenSent) return // The user has chosen where to type next.
    const caret = [...text].slice(0, place).join("").length // The server counts whole characters.
    box.setSelectionRange(caret, caret)
  }

  /** @param {FormulaView | null} formula @param {boolean} restarted */
  function show(formula, restarted) {
    const before = running
    running = formula
    const isTyped = typeof formula?.text === "string"
    const appears = isTyped && bar.hidden && before !== undefined
    bar.hidden = !isTyped
    fixedAction.hidden = isTyped || !formula
    const isOurs = connection.inFlight.some(([name]) => name === "formula")
    const isReplaced = restarted || (formula?.text !== before?.text && !isOurs)
    if (!isDraft || isReplaced || formula?.text === box.value) dropDraft()
    if (earlierDraft !== undefined && isTyped) {
      box.value = earlierDraft
      isDraft = true
    }
    earlierDraft = undefined
    if (!formula) return
    if (formula.html !== before?.html) {
      const host = isTyped ? one(bar, ".typeset") : fixedAction
      host.innerHTML = formula.html // The server rendered and cleaned it.
    }
    one(bar, ".remark").textContent = formula.remark
    if (appears) bar.scrollIntoView({ block: "nearest" }) // A phone's menu is far below.
  }

  box.oninput = () => (isDraft = true)
  box.onchange = submit
  box.onkeydown = ({ key }) => {
    if (key === "Escape") dropDraft()
  }
  one(bar, "button").onclick = submit

  return ({ setup, mistake, restarted = false }) => {
    if (setup) show(setup.formula, restarted)
    if (mistake) pointAt(mistake)
  }
}
