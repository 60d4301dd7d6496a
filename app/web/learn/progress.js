// What a student has done in each lesson. It stays in the browser, and never reaches the server.

import { Stored } from "../frame/stored.js"
/**
 * @typedef {object} Progress
 * @property {string[]} [chosen] The answers, by their text, since a lecturer may reorder them.
 * @property {boolean} [revealed] The question was answered or skipped.
 * @property {boolean} [done] The end of the text was reached.
 * @property {number} [place] The area of the text above, which stays when a phone is turned.
 */

/** @type {Stored<Record<string, Progress>>} By lesson. */
const storage = new Stored("progress")

/** @param {string} lesson @returns {Progress} */
export function progressIn(lesson) {
  return storage.load()?.[lesson] ?? {}
}

/** @param {string} lesson @param {Progress} news */
export function record(lesson, news) {
  storage.store({ ...storage.load(), [lesson]: { ...progressIn(lesson), ...news } })
}

export function forgetProgress() {
  storage.store({})
}
