// The button that keeps both sides' results. Where a stop lies ahead, it waits for the numbers there.

import { one, setText } from "../frame/dom.js"
import { addRows } from "./rows.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Outcome, Reply } from "../connection/messages.d.ts" */
/** @import { Row } from "./rows.js" */

const SIDES = ["left", "right"]
const ANSWER_MS = 1500 // For so long the button says what it did.

/** A link that runs straight to these numbers. @param {string} query @param {Outcome} outcome */
function queryFor(query, { iterations }) {
  const values = new URLSearchParams(query)
  values.set("stop", `${iterations}`)
  values.set("pace", "full")
  values.delete("playing")
  values.delete("present")
  return `${values}`
}

/**
 * @param {HTMLElement} page
 * @param {Connection} connection
 * @param {() => void} onKept
 * @returns {(reply: Reply) => void}
 */
export function createKeepButton(page, connection, onKept) {
  const button = one(page, "#keep")
  const usualText = button.textContent ?? ""
  let query = ""
  let isUnfinished = true
  /** @type {Row[]} What the page shows now. */
  let rows = []
  let isWanted = false
  let timer = 0

  /** @param {string} text */
  function say(text) {
    clearTimeout(timer)
    setText(button, text)
    if (!isWanted) timer = setTimeout(() => setText(button, usualText), ANSWER_MS)
  }

  function keepIfDue() {
    if (!isWanted || isUnfinished || connection.unansweredChanges.length) return
    isWanted = false
    if (!rows.length) return say("No result yet")
    say(addRows(rows) ? "Kept" : "Kept already")
    onKept()
  }

  button.onclick = ({ detail }) => {
    if (detail > 1) return // A double click must not call the waiting off.
    isWanted = !isWanted
    say(isWanted ? "Waiting…" : usualText)
    keepIfDue()
  }

  return (reply) => {
    if (reply.setup) {
      query = reply.setup.query
      // A newcomer who watches a preset has nothing to compare yet.
      button.classList.toggle("early", Boolean(reply.setup.preset) && !reply.setup.page.stop)
    }
    isUnfinished = reply.status?.unfinished ?? isUnfinished
    if (reply.status?.empty) rows = []
    if (reply.sides?.some((frame) => "outcome" in frame)) {
      rows = reply.sides.flatMap(({ outcome }, side) => {
        if (!outcome?.iterations) return []
        return { ...outcome, side: SIDES[side], query: queryFor(query, outcome) }
      })
    }
    keepIfDue()
  }
}
