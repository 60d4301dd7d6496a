// The dialog of kept results: their plot, their table and their CSV. All of it lives in the browser.

import { offerFile } from "../connection/files.js"
import { all, element, one, setText, typeset } from "../frame/dom.js"
import { fillSelect } from "../sidebar/controls.js"
import { formatCsv } from "./csv.js"
import { createKeepButton } from "./keep.js"
import { drawPlot } from "./plot.js"
import { columnsOf, countValues, loadTable, removeRows, storage, undoRemoval } from "./rows.js"
import { tableNotes, tableOf } from "./table.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Reply } from "../connection/messages.d.ts" */
/** @import { Row } from "./rows.js" */

const USUAL_NUMBER = "tau_int"
const UNSTORED = "This browser cannot store the table. Download it before you close this tab."

/** The numerical setting that was varied most. @param {Row[]} rows */
function usualSetting(rows) {
  const names = [...columnsOf(rows, "settings").keys()]
    .filter((name) => rows.some(({ settings }) => typeof settings[name]?.value === "number"))
  return names.toSorted((a, b) => countValues(rows, b) - countValues(rows, a))[0]
}

/**
 * An axis's menu and tick box. The menu follows the rows until the user has chosen.
 * @param {HTMLElement} host
 * @param {() => void} onChange
 */
function createAxisChoice(host, onChange) {
  const menu = one(host, "select", HTMLSelectElement)
  const log = one(host, "input", HTMLInputElement)
  let chosen = ""
  menu.onchange = () => {
    chosen = menu.value
    onChange()
  }
  log.onchange = onChange
  /** @param {Map<string, string>} columns @param {string} usual */
  return (columns, usual) => {
    const name = [chosen, usual, ...columns.keys()].find((each) => columns.has(each)) ?? ""
    fillSelect(menu, [...columns], name)
    return { name, isLog: log.checked }
  }
}

/**
 * @param {HTMLElement} page
 * @param {Connection} connection
 * @param {boolean} served A notebook's URL is not ours.
 * @returns {(reply: Reply) => void}
 */
export function createResults(page, connection, served) {
  const dialog = one(page, "#results", HTMLDialogElement)
  const opener = one(page, "#open-results")
  const plot = one(dialog, ".plot")
  const [download, removeAll, undo] = ["#download-results", "#remove-results", "#undo-removal"]
    .map((id) => one(dialog, id, HTMLButtonElement))
  const [up, across] = all(dialog, ".axis").map((host) => createAxisChoice(host, show))
  /** @type {Row[]} Those in sight. */
  let rows = []

  function show() {
    const table = loadTable()
    rows = table.rows
    const removed = table.removals.at(-1)?.length
    opener.hidden = !rows.length && !removed
    setText(opener, `Table (${rows.length})`)
    if (!dialog.open) return
    dialog.classList.toggle("without-rows", !rows.length)
    download.disabled = removeAll.disabled = !rows.length
    undo.hidden = !removed
    setText(undo, `Bring back ${removed} ${removed === 1 ? "row" : "rows"}`)
    one(dialog, ".notes").replaceChildren(
      ...storage.isLasting ? [] : [element("p", { className: "warning" }, UNSTORED)],
      ...tableNotes(rows).map((text) => element("p", {}, ...typeset(text))),
    )
    const setting = across(columnsOf(rows, "settings"), usualSetting(rows))
    const number = up(columnsOf(rows, "numbers"), USUAL_NUMBER)
    const actions = { open, remove: (/** @type {Row} */ row) => remove([row]) }
    one(dialog, ".scroller").replaceChildren(tableOf(rows, number.name, actions))
    drawPlot(plot, one(dialog, "figcaption"), rows, setting, number)
  }

  /** @param {Row} row */
  function open({ query }) {
    dialog.close()
    connection.send("revisit", query)
  }

  /** @param {Row[]} unwanted */
  function remove(unwanted) {
    removeRows(unwanted)
    show()
    undo.focus({ preventScroll: true }) // The button that was pressed is gone.
  }

  opener.onclick = () => dialog.showModal()
  download.onclick = () => {
    const csv = formatCsv(rows, served ? location.origin + location.pathname : "")
    offerFile("ergoscope-results.csv", new Blob([csv], { type: "text/csv" }))
  }
  removeAll.onclick = () => remove(rows)
  undo.onclick = () => {
    undoRemoval()
    show()
  }
  one(dialog, "#close-results").onclick = () => dialog.close()
  dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close()) // Outside.
  dialog.onkeydown = (event) => event.stopPropagation() // Keys leave the chains be.
  // Back and Forward open it too.
  new MutationObserver(show).observe(dialog, { attributeFilter: ["open"] })
  new ResizeObserver(show).observe(plot)
  storage.listen(show)
  show()
  return createKeepButton(page, connection, show)
}
