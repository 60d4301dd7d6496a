// What a job shows under its form. The answer, the warnings and the first plots fill the screen;
// the folded tables and any further plots follow below.

import { all, copyText, element, one, setText, typeset } from "../frame/dom.js"
import { embedPlots } from "../plots/embedding.js"
import { showMap } from "./safety_map.js"
import { checksFold, foldElement, paragraph, tableElement } from "./tables.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Action, Reply } from "../connection/messages.d.ts" */
/** @import { Plots } from "../plots/embedding.js" */
/** @import { Answer, JobView, PlotRow, Progress } from "./messages.d.ts" */

/** @type {Record<string, string>} */
const FILE_TITLES = {
  csv: "Download CSV",
  html: "Save as HTML",
  nc: "Download netCDF",
  zip: "Download starts (zip)",
}

/** @param {Answer} answer */
function answerElement({ title, sentences, colour }) {
  const node = element(
    "div",
    { className: "answer" },
    element("h3", {}, ...typeset(title)),
    element("div", {}, ...sentences.map((text) => paragraph(text))),
  )
  node.dataset.verdict = colour
  return node
}

/** @param {PlotRow} row */
function figuresElement([title, captions]) {
  const figures = captions.map((caption) =>
    element("figure", {}, element("figcaption", {}, ...typeset(caption)), element("div"))
  )
  const heading = element("div", { className: "headline" }, element("h2", {}, ...typeset(title)))
  return element("div", { className: "card figures" }, heading, element("div", {}, ...figures))
}

/** @param {string} command */
function commandElement(command) {
  const box = element("input", { value: command, readOnly: true, ariaLabel: "Command" })
  const button = element("button", {}, "Copy the command")
  button.onclick = async () => {
    button.textContent = (await copyText(box)) ? "Copied ✓" : "Copy it from the box"
  }
  return element("div", { className: "command" }, box, button)
}

/** @param {string} className @param {Node[]} children @returns {HTMLElement[]} None if it is empty. */
function box(className, children) {
  return children.length ? [element("div", { className }, ...children)] : []
}

export class Report {
  /** @type {Map<number | null, [HTMLElement, string]>} By the row of the update that they apply. */
  #applyButtons = new Map()
  /** @type {Plots[]} */
  #plots = []
  /** @type {JobView["rows"]} */
  #rows
  #progress = element(
    "div",
    { className: "progress", hidden: true },
    element("progress", { max: 1 }),
    element("span"),
    element("button", { type: "button" }, "Cancel"),
  )
  #mark = element("div", { className: "mark", hidden: true }, element("p"))
  #outcome = element("div", { className: "card outcome" })
  #source = element("div", { className: "source" }) // The settings, and the files.
  #firstPlots = element("div", { className: "first-plots" })
  #map = element("div", { className: "map-host" })
  #folds = element("div", { className: "card folds" })
  #morePlots = element("div", { className: "more-plots" })

  /** @param {HTMLElement} job @param {string} kind @param {Connection} connection */
  constructor(job, kind, connection) {
    this.kind = kind
    this.connection = connection
    this.job = job
    this.guide = one(job, ".guide")
    one(job, "form").append(this.#progress)
    if (kind !== "check") this.#mark.append(this.#button("Go back to its settings", "recall", kind))
    this.guide.before(this.#mark, this.#outcome, this.#firstPlots)
    job.append(this.#folds, this.#morePlots)
  }

  /** @param {Progress | undefined} progress */
  showProgress(progress) {
    this.#progress.hidden = !progress
    this.job.classList.toggle("at-work", Boolean(progress))
    one(this.#progress, "progress", HTMLProgressElement).value = progress?.fraction ?? 0
    setText(one(this.#progress, "span"), progress?.stage ?? "")
  }

  /** @param {JobView} view */
  show(view) {
    const { message, unfinished = [], answers = [], notes = [], applies, rows = [] } = view
    const stays = answers.length ? " The result before it stays." : ""
    this.#applyButtons = new Map()
    this.guide.hidden = rows.length > 0 || Boolean(view.map)
    this.#outcome.replaceChildren(
      ...box("actions", [
        ...(message ? [paragraph(message + stays, "message")] : []),
        ...unfinished.map((name) =>
          this.#button("Download the unfinished job's points", "download", this.kind, name)
        ),
      ]),
      ...box("answers", answers.map(answerElement)),
      ...box("notes", notes.map((note) => paragraph(note))),
      ...(view.command ? [commandElement(view.command)] : []),
      ...box("actions", applies ? this.#offer(applies) : []),
    )
    this.#showFolds(view)
    if (`${rows}` !== `${this.#rows}`) this.#showPlots(rows)
    this.#showMap(view.map ?? "")
    this.#showSource(view)
    this.#allowApplying()
  }

  /** @param {string} mark Why the result belongs to other settings or files, if it does. */
  showMark(mark = "") {
    this.#mark.hidden = !mark
    setText(one(this.#mark, "p"), mark)
    this.job.classList.toggle("outdated", Boolean(mark))
    this.#allowApplying()
  }

  #allowApplying() {
    for (const [button] of this.#applyButtons.values()) {
      button.toggleAttribute("disabled", !this.#mark.hidden)
    }
  }

  /** @param {Reply["applied"]} last */
  showApplied(last) {
    const [kind, applied] = last ?? []
    for (const [row, [node, text]] of this.#applyButtons) {
      node.textContent = kind === this.kind && row === applied ? "Applied ✓" : text
    }
  }

  /** @param {string} text @param {Action} action */
  #button(text, ...action) {
    /** A double click acts once. @param {MouseEvent} event */
    const onclick = ({ detail }) => detail < 2 && this.connection.send(...action)
    return element("button", { onclick }, text)
  }

  /** @param {number | null} row Without one, the button applies what the answer recommends. */
  #applyButton(row) {
    const text = row === null ? "Apply to the live chains" : "Apply"
    const button = this.#button(text, "apply", this.kind, row)
    button.classList.toggle("primary", row === null)
    this.#applyButtons.set(row, [button, text])
    return button
  }

  /** @param {string} settings */
  #offer(settings) {
    return [this.#applyButton(null), paragraph(`This sets ${settings}.`, "applies")]
  }

  /** It shares a line with the first plots' title, if there are any. @param {JobView} view */
  #showSource({ about, files = [] }) {
    const downloads = files.map((name) =>
      this.#button(FILE_TITLES[name.split(".")[1]], "download", this.kind, name)
    )
    this.#source.replaceChildren(...(about ? [paragraph(about, "about")] : []), ...downloads)
    const host = this.#firstPlots.querySelector(".headline") ?? this.#outcome
    if (this.#source.hasChildNodes()) host.append(this.#source)
  }

  /** A running scan sends its table again with each point, and an open fold stays open. @param {JobView} view */
  #showFolds({ checks, updates, folds = [] }) {
    const opened = all(this.#folds, "[open] > summary").map((title) => title.textContent)
    const shown = folds.filter(({ tables }) => tables.length).map(({ title, tables }) =>
      foldElement(title, tables.map((table) => tableElement(table)))
    )
    if (checks) shown.unshift(checksFold(checks))
    if (updates) {
      const table = tableElement(updates, (row) => this.#applyButton(row))
      shown.unshift(foldElement("The updates that were tried, each ready to apply", [table]))
    }
    for (const fold of shown) fold.open = opened.includes(one(fold, "summary").textContent)
    this.#folds.replaceChildren(...shown)
  }

  /** It takes the place of the first plots. @param {string} html */
  #showMap(html) {
    showMap(this.#map, html)
    if (!html) return this.#map.parentElement?.remove()
    if (this.#firstPlots.contains(this.#map)) return
    const heading = element("div", { className: "headline" }, element("h2", {}, "The map"))
    this.#firstPlots.append(element("div", { className: "card figures" }, heading, this.#map))
  }

  /** @param {PlotRow[]} rows */
  #showPlots(rows) {
    for (const plots of this.#plots) plots.remove()
    const cards = rows.map(figuresElement)
    this.#rows = rows
    this.#firstPlots.replaceChildren(...cards.slice(0, 1))
    this.#morePlots.replaceChildren(...cards.slice(1))
    this.#plots = rows.flatMap(([, captions, document], index) =>
      captions.length ? [embedPlots(document, all(cards[index], "figure > div"))] : []
    )
  }
}
