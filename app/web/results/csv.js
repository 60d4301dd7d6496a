// The kept results as CSV: one line for each row, with all digits.

import { columnsOf, FORMAT_VERSION } from "./rows.js"
/** @import { Row } from "./rows.js" */
/** @import { Value } from "../connection/messages.d.ts" */

/** A spreadsheet would run text that begins like a formula. An apostrophe keeps it text. */
const LIKE_A_FORMULA = /^\s*[=+\-@]/

/** @param {Value | undefined} value */
function cell(value) {
  if (typeof value !== "string") return `${value ?? ""}`
  const text = LIKE_A_FORMULA.test(value) ? `'${value}` : value
  return `"${text.replaceAll('"', '""')}"`
}

/** @param {Row[]} rows @param {string} address The page's, without a query. */
export function formatCsv(rows, address) {
  /** @type {Record<string, (row: Row) => Value | undefined>} */
  const columns = { side: (row) => row.side }
  for (const name of columnsOf(rows, "settings").keys()) {
    columns[name] = (row) => row.settings[name]?.value
  }
  columns.iterations = (row) => row.iterations
  for (const name of columnsOf(rows, "numbers").keys()) {
    columns[name] = (row) => row.numbers[name]?.value
    if (rows.some((row) => typeof row.numbers[name]?.error === "number")) {
      columns[`${name}_error`] = (row) => row.numbers[name]?.error
    }
    if (rows.some((row) => row.numbers[name]?.doubt)) {
      columns[`${name}_doubt`] = (row) => row.numbers[name]?.doubt
    }
  }
  columns.verdict = (row) => row.verdict?.[0]
  columns.repeatable = (row) => row.repeatable
  columns.link = (row) => `${address}?${row.query}`
  columns.format_version = () => FORMAT_VERSION
  columns.ergoscope_version = (row) => row.version
  const lines = rows.map((row) => Object.values(columns).map((read) => cell(read(row))))
  return [Object.keys(columns), ...lines].map((line) => `${line.join(",")}\n`).join("")
}
