// The server's answers, as a source for the player.

/** @import { Reply } from "../connection/messages.d.ts" */
/** @import { Stretch } from "./player.js" */

export class Answers {
  /** @type {(stretch: Stretch) => void} */
  #listener = () => {}
  /** @type {number | null} When the last stretch came, unless the chains rested after it. */
  #cameAt = null

  /** @param {(stretch: Stretch) => void} listener */
  listen(listener) {
    this.#listener = listener
  }

  /** A busy server answers later than it means to, so the last gap counts too. @param {Reply} reply */
  receive({ sides, iterations = "", status, wait }) {
    const now = performance.now()
    const gap = now - (this.#cameAt ?? now)
    if (!status?.flowing) this.#cameAt = null
    else if (sides) this.#cameAt = now
    const nextInMs = status?.flowing ? Math.max(wait, gap) : 0
    if (sides) this.#listener({ sides, iterations, nextInMs })
  }
}
