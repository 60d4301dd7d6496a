// Which kept rows belong on one line of a plot, and what that line is called.

import { columnsOf, countValues, keyOf } from "./rows.js"
/** @import { Row } from "./rows.js" */
/** @import { OutcomeSetting } from "../connection/messages.d.ts" */
/**
 * @typedef {object} Series
 * @property {string} label
 * @property {Row[]} rows
 * @property {string[]} moving The labels of the settings that change along it, but for that across.
 */

/** The page shortens it for a costly model, and it says nothing about the method. */
const WARMUP = "warmup"

/** @param {OutcomeSetting} setting */
export function inWords({ label, value, text }) {
  return typeof value === "string" ? text : `${label} = ${text}`
}

/**
 * Whether a number has its own value at each place across, as N_MD has against ε, or a step that was
 * tuned for each d.
 * @param {Row[]} rows
 * @param {string} name
 * @param {string} across
 */
function movesWith(rows, name, across) {
  if (rows.some(({ settings }) => typeof settings[name]?.value !== "number")) return false
  const pairs = new Set(rows.map((row) => keyOf(row, name) + keyOf(row, across)))
  return pairs.size === countValues(rows, name) && pairs.size === countValues(rows, across)
}

/**
 * Parts the rows until they differ only in what moves with the setting across.
 * @param {Row[]} rows
 * @param {string} across
 * @param {string[]} words What sets these rows apart from the others.
 * @returns {Series[]}
 */
export function seriesOf(rows, across, words = []) {
  const labels = columnsOf(rows, "settings")
  const varying = [...labels.keys()]
    .filter((name) => ![across, WARMUP].includes(name) && countValues(rows, name) > 1)
  const parting = varying.filter((name) => !movesWith(rows, name, across))
  if (!parting.length) {
    return [{
      label: words.join(", "),
      rows,
      moving: varying.map((name) => labels.get(name) ?? ""),
    }]
  }
  // A name, such as the update's, explains more than the numbers that come with it. Among numbers,
  // the one with the fewest values is the one that was held fixed.
  const isName = (/** @type {string} */ name) =>
    rows.some(({ settings }) => typeof settings[name]?.value === "string")
  parting.sort((a, b) => countValues(rows, a) - countValues(rows, b))
  const name = parting.findLast(isName) ?? parting[0]
  const keys = new Set(rows.map((row) => keyOf(row, name)))
  return [...keys].flatMap((key) => {
    const alike = rows.filter((row) => keyOf(row, name) === key)
    const setting = alike[0].settings[name]
    return seriesOf(alike, across, setting ? [...words, inWords(setting)] : words)
  })
}
