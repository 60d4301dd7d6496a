// The kept results as a table. Settings that all rows share stand in one line, and take no column.

import { element, typeset } from "../frame/dom.js"
import { columnsOf, countValues } from "./rows.js"
/** @import { OutcomeNumber } from "../connection/messages.d.ts" */
/** @import { Row } from "./rows.js" */

const UNREPEATABLE = "* A setting changed during this run, so its link gives other draws. " +
  "To get a row that repeats, press Reset before you keep it."
const DOUBTED = "A number with a question mark cannot be trusted. The panel of ΔH says why."

/** @param {"th" | "td"} tag @param {string} text */
function cell(tag, text = "–") {
  return element(tag, {}, ...typeset(text))
}

/** @param {OutcomeNumber} [number] */
function numberCell(number) {
  if (!number?.doubt) return cell("td", number?.text)
  return Object.assign(cell("td", `${number.text} ?`), {
    className: "doubted",
    title: number.doubt,
  })
}

/** Sentences to go under the table. @param {Row[]} rows */
export function tableNotes(rows) {
  const shared = Object.entries(rows[0]?.settings ?? {})
    .filter(([name]) => countValues(rows, name) === 1)
    .map(([, { label, text }]) => `${label} = ${text}`)
  const notes = rows.every(({ repeatable }) => repeatable) ? [] : [UNREPEATABLE]
  const numbers = rows.flatMap((row) => Object.values(row.numbers))
  if (numbers.some(({ doubt }) => doubt)) notes.push(DOUBTED)
  if (shared.length) notes.push(`In all rows: ${shared.join("; ")}.`)
  return notes
}

/**
 * @param {Row[]} rows
 * @param {string} plotted This number comes first, so that it is in sight.
 * @param {{open: (row: Row) => void, remove: (row: Row) => void}} actions
 */
export function tableOf(rows, plotted, { open, remove }) {
  const settings = [...columnsOf(rows, "settings")].filter(([name]) => countValues(rows, name) > 1)
  const numbers = [...columnsOf(rows, "numbers")]
    .toSorted(([a], [b]) => Number(b === plotted) - Number(a === plotted))
  const heads = [...settings.map(([, label]) => label), "Verdict", "Iterations"]
  heads.push(...numbers.map(([, label]) => label))
  const lines = rows.map((row, index) => {
    const opener = element("button", {
      ariaLabel: `Open row ${index + 1}`,
      title: row.repeatable ? `Run this again, on the ${row.side} side` : UNREPEATABLE,
      onclick: () => open(row),
    }, row.repeatable ? "Open" : "Open*")
    const remover = element("button", {
      ariaLabel: `Remove row ${index + 1}`,
      title: "Remove this row",
      onclick: () => remove(row),
    }, "×")
    const verdict = cell("td", row.verdict?.[1] ?? "hidden")
    if (row.verdict) verdict.dataset.verdict = row.verdict[0]
    return element(
      "tr",
      {},
      element("td", {}, remover, opener),
      ...settings.map(([name]) => cell("td", row.settings[name]?.text)),
      verdict,
      cell("td", row.iterations.toLocaleString("en")),
      ...numbers.map(([name]) => numberCell(row.numbers[name])),
    )
  })
  const head = element("tr", {}, element("td"), ...heads.map((text) => cell("th", text)))
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...lines))
}
