// The address and the browser's history. Each tab, lesson and open dialog is a step in it, and any
// other change only rewrites the address of the step that is there.

import { all } from "./dom.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { SetupView } from "../connection/messages.d.ts" */
/** @typedef {{tab: string, lesson: string, dialog: string}} Step */

const LINK_DELAY_MS = 150 // Browsers limit how often the URL may change.

/** @type {Record<string, unknown>} What the page held before it was reloaded. */
const unpacked = history.state?.luggage ?? {}
/** @type {Record<string, () => unknown>} */
const packers = {}

/**
 * Carries a value over a reload of this tab. That needs no storage, which a browser may refuse.
 * @template T
 * @param {string} name
 * @param {() => T | undefined} pack Is asked for the value, if any, when the page is left.
 * @returns {T | undefined} The value from before the reload.
 */
export function overReload(name, pack) {
  packers[name] = pack
  return /** @type {T | undefined} */ (unpacked[name])
}

export class Steps {
  /** @type {{tab: string, lesson: string, query: string} | undefined} */
  #here
  #timer = 0
  #isDroppingDialog = false // We have gone back ourselves, and the browser has not arrived yet.

  /** @param {HTMLElement} page @param {Connection} connection */
  constructor(page, connection) {
    this.page = page
    this.connection = connection
    new MutationObserver((changes) => {
      if (changes.some(({ target }) => target instanceof HTMLDialogElement)) this.#follow()
    }).observe(page, { subtree: true, attributeFilter: ["open"] })
    addEventListener("popstate", () => this.#arrive())
    // A phone's browser may send only the second.
    for (const name of ["beforeunload", "pagehide"]) addEventListener(name, () => this.packUp())
  }

  /** @param {SetupView} setup */
  show({ page: { tab, lesson = "" }, query }) {
    this.#here = { tab, lesson: tab === "learn" ? lesson : "", query: `?${query}` }
    this.#follow()
  }

  packUp() {
    const packed = Object.entries(packers).map(([name, pack]) => [name, pack()])
    const luggage = Object.fromEntries(packed.filter(([, value]) => value !== undefined))
    const query = this.#here?.query ?? location.search
    if (!Object.keys(luggage).length && !this.#timer) return
    history.replaceState({ ...history.state, luggage }, "", query)
  }

  #cancelRewriting() {
    clearTimeout(this.#timer)
    this.#timer = 0
  }

  /** Brings the history up to the page. */
  #follow() {
    if (!this.#here || this.#isDroppingDialog) return
    this.#cancelRewriting()
    const { tab, lesson, query } = this.#here
    const step = { tab, lesson, dialog: all(this.page, "dialog[open]").at(0)?.id ?? "" }
    /** @type {Step | undefined} */
    const last = history.state?.step
    if (!last) {
      history.replaceState({ step }, "", query)
    } else if (last.dialog && !step.dialog) {
      this.#isDroppingDialog = true
      history.back()
    } else if (JSON.stringify(last) !== JSON.stringify(step)) {
      history.pushState({ step }, "", query)
    } else {
      this.#timer = setTimeout(() => {
        this.#timer = 0
        history.replaceState({ step }, "", query)
      }, LINK_DELAY_MS)
    }
  }

  /** Brings the page to where Back or Forward has led. */
  #arrive() {
    this.#cancelRewriting()
    if (this.#isDroppingDialog) {
      this.#isDroppingDialog = false
      return this.#follow()
    }
    /** @type {Step | undefined} */
    const step = history.state?.step
    const from = this.#here
    if (!from || !step) return
    for (const dialog of all(this.page, "dialog", HTMLDialogElement)) {
      if (dialog.id === step.dialog) dialog.showModal()
      else dialog.close()
    }
    if (step.tab === from.tab && step.lesson === from.lesson) return this.#follow()
    // Only a lesson replaces the settings. Between other tabs, those that were made since stay.
    const needsSettings = [step.tab, from.tab].includes("learn")
    if (needsSettings) this.connection.send("revisit", location.search)
    else this.connection.send("set", { tab: step.tab })
    // At once, since Back may be pressed again before the answer.
    this.#here = { ...step, query: needsSettings ? location.search : from.query }
  }
}
