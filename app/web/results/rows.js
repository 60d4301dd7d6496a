// The kept results, in the browser's storage. Removed rows stay there too, so that they can return.

import { Stored } from "../frame/stored.js"
/** @import { Outcome } from "../connection/messages.d.ts" */
/** @typedef {Outcome & {side: string, query: string}} Row */
/** @typedef {{format_version: number, rows: Row[], removals: Row[][]}} Table */

export const FORMAT_VERSION = 1
const MOST_REMOVALS = 20 // So many can be undone.

/** @type {Stored<Table>} Each format has its own place, so no release overwrites another's. */
export const storage = new Stored(`results-${FORMAT_VERSION}`)

/** @returns {Table} */
export function loadTable() {
  return { format_version: FORMAT_VERSION, rows: [], removals: [], ...storage.load() }
}

/** Plain HMC beside a scan is the same chain each time, and counts once. @param {Row} row */
function identity({ settings, iterations, numbers, verdict }) {
  return JSON.stringify([settings, iterations, numbers, verdict])
}

/** Those of the rows that are not among the others. @param {Row[]} rows @param {Row[]} others */
function without(rows, others) {
  const known = new Set(others.map(identity))
  return rows.filter((row) => !known.has(identity(row)))
}

/** Returns how many were new. @param {Row[]} rows */
export function addRows(rows) {
  const table = loadTable()
  const before = table.rows.length
  for (const row of rows) table.rows.push(...without([row], table.rows))
  storage.store(table)
  return table.rows.length - before
}

/** @param {Row[]} rows */
export function removeRows(rows) {
  const table = loadTable()
  table.rows = without(table.rows, rows)
  table.removals = [...table.removals, rows].slice(-MOST_REMOVALS)
  storage.store(table)
}

export function undoRemoval() {
  const table = loadTable()
  table.rows.push(...without(table.removals.pop() ?? [], table.rows))
  storage.store(table)
}

/**
 * The names and labels of the settings or the numbers that any row has.
 * @param {Row[]} rows
 * @param {"settings" | "numbers"} kind
 * @returns {Map<string, string>}
 */
export function columnsOf(rows, kind) {
  /** @type {[string, string][]} */
  const columns = []
  for (const row of rows) {
    let place = 0 // A new column goes after the one that it follows in its row.
    for (const [name, { label }] of Object.entries(row[kind])) {
      const known = columns.findIndex(([other]) => other === name)
      if (known < 0) columns.splice(place++, 0, [name, label])
      else place = known + 1
    }
  }
  return new Map(columns)
}

/** Equal settings have equal keys. @param {Row} row @param {string} name */
export function keyOf({ settings }, name) {
  return JSON.stringify(settings[name])
}

/** How many values a setting takes. To lack it counts as one. @param {Row[]} rows @param {string} name */
export function countValues(rows, name) {
  return new Set(rows.map((row) => keyOf(row, name))).size
}
