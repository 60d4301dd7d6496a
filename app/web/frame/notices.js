// What the page has to say. A message stands under the control that caused it, or else in a strip
// under the header. It takes room of its own, and goes when the user has done something else.

import { element, one, typeset } from "./dom.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Action, Reply } from "../connection/messages.d.ts" */

/** The parts of the page that have room for a message after them. */
const HOSTS = "#sliders, aside .pairs, aside .row, #lattice, aside [data-upload], main form"

export class Notices {
  /** @type {Map<string, {notice: HTMLElement, gesture: number, texts: string}>} By kind. */
  #shown = new Map()
  #gesture = 0 // It counts the user's presses.
  /** @type {Element | null} */
  #touched = null
  /** @type {WeakMap<Action, {gesture: number, host: Element | null}>} */
  #origins = new WeakMap()
  #isFaulty = false

  /** @param {HTMLElement} page */
  constructor(page) {
    this.strip = one(page, "#notices")
    for (const name of ["pointerdown", "keydown", "input"]) {
      page.addEventListener(name, () => this.#gesture++, true)
    }
    addEventListener("popstate", () => {
      this.#gesture++
      this.#touched = null
    })
    // A box sends its text when it is left, which is after the press on the next control.
    for (const name of ["input", "change", "click"]) {
      page.addEventListener(name, ({ target }) => {
        if (target instanceof HTMLElement && target.hidden) return // The input behind a button.
        if (target instanceof Element) this.#touched = target.closest(HOSTS)
      }, true)
    }
  }

  /** @param {Action} action */
  noteOrigin(action) {
    this.#origins.set(action, { gesture: this.#gesture, host: this.#touched })
  }

  /**
   * A state of the whole page, which lasts until it is called with no text.
   * @param {string} kind
   * @param {string} text
   */
  showState(kind, text) {
    if (!text) this.#remove(kind)
    else if (this.#shown.get(kind)?.texts !== text) this.strip.append(this.#make(kind, [text]))
  }

  /** @param {Reply} reply @param {Connection["inFlight"]} answered */
  show({ problems = [], notes = [], loaded, cause }, answered) {
    const origins = answered.map((action) => this.#origins.get(action))
    const latest = Math.max(...origins.map((origin) => origin?.gesture ?? 0))
    const host = origins[cause ?? -1]?.host
    if (this.#isFaulty && !problems.length) this.#remove("problems")
    this.#isFaulty = problems.length > 0 && !answered.length // Nothing that the user did caused it.
    const news = [...(loaded ? [`Loaded ${loaded}.`] : []), ...notes]
    for (const [kind, texts] of Object.entries({ problems, loaded: news })) {
      if (texts.length) this.#say(kind, texts, host)
      else if (latest > (this.#shown.get(kind)?.gesture ?? latest)) this.#remove(kind)
    }
  }

  /** @param {string} kind @param {string[]} texts @param {Element | null} [host] */
  #say(kind, texts, host) {
    const notice = this.#make(kind, texts)
    const onclick = () => this.#remove(kind)
    notice.append(element("button", { type: "button", ariaLabel: "Dismiss", onclick }, "×"))
    if (host?.getClientRects().length) {
      notice.role = "alert"
      if (host instanceof HTMLFormElement) host.append(notice) // It is a card of its own.
      else host.after(notice)
      if (!notice.closest("#dock")) notice.scrollIntoView({ block: "nearest" }) // The dock stays in sight.
    } else this.strip.append(notice)
  }

  /** @param {string} kind @param {string[]} texts */
  #make(kind, texts) {
    this.#remove(kind)
    // A complaint may quote what was typed, which must look as it did.
    const lines = texts.map((text) =>
      element("p", {}, ...kind === "loaded" ? typeset(text) : [text])
    )
    const notice = element("section", { className: `notice ${kind}` }, element("div", {}, ...lines))
    this.#shown.set(kind, { notice, gesture: this.#gesture, texts: `${texts}` })
    return notice
  }

  /** @param {string} kind */
  #remove(kind) {
    this.#shown.get(kind)?.notice.remove()
    this.#shown.delete(kind)
  }
}
