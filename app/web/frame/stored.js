// A value in the browser's storage, which all tabs share. It never reaches the server.

import { overReload } from "./history.js"

/** @template T */
export class Stored {
  /** @type {T | undefined} The value, where storage is refused or full. */
  #unstored
  #key

  /** @param {string} name */
  constructor(name) {
    this.#key = `ergoscope-${name}`
    this.#unstored = overReload(name, () => this.#unstored)
  }

  /** Whether the value outlasts this tab. */
  get isLasting() {
    return this.#unstored === undefined
  }

  /** Each time anew, since another tab may have added to it. @returns {T | null} */
  load() {
    try {
      return this.#unstored ?? JSON.parse(localStorage.getItem(this.#key) ?? "")
    } catch {
      return null
    }
  }

  /** @param {T} value */
  store(value) {
    try {
      localStorage.setItem(this.#key, JSON.stringify(value))
      this.#unstored = undefined
    } catch {
      this.#unstored = value
    }
  }

  /** @param {() => void} listener Is called when another tab has stored a value. */
  listen(listener) {
    addEventListener("storage", ({ key }) => [this.#key, null].includes(key) && listener())
  }
}
