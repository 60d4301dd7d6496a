// What a student has done in each lesson. It stays in the browser, and never reaches the server.

import { overReload } from "../frame/history.js"
/**
 * @typedef {object} Progress
 * @property {string[]} [chosen] The answers, by their text, since a lecturer may reorder them.
 * @property {boolean} [revealed] The question was answered or skipped.
 * @property {boolean} [done] The end of the text was reached.
 * @property {number} [place] The area of the text above, which stays when a phone is turned.
 */

const KEY = "ergoscope-progress"

/** @type {Record<string, Progress> | undefined} All lessons, where storage is refused or full. */
let unstored = overReload("progress", () => unstored)

/** Each time anew, since another tab may have added to it. @returns {Record<string, Progress>} */
function load() {
  try {
    return unstored ?? JSON.parse(localStorage.getItem(KEY) ?? "") ?? {}
  } catch {
    return {}
  }
}

/** @param {Record<string, Progress>} lessons */
function store(lessons) {
  try {
    localStorage.setItem(KEY, JSON.stringify(lessons))
    unstored = undefined
  } catch {
    unstored = lessons
  }
}

/** @param {string} lesson @returns {Progress} */
export function progressIn(lesson) {
  return load()[lesson] ?? {}
}

/** @param {string} lesson @param {Progress} news */
export function record(lesson, news) {
  store({ ...load(), [lesson]: { ...progressIn(lesson), ...news } })
}

export function forgetProgress() {
  store({})
}
