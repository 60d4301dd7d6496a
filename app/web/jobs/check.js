// The Check tab: send files piece by piece, have them checked, and show the result.

import { base64Of } from "../connection/columns.js"
import { all, element, one } from "../frame/dom.js"
import { JobForm } from "./form.js"
import { Report } from "./report.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Reply } from "../connection/messages.d.ts" */
/** @import { Progress, UploadView, UploadsView } from "./messages.d.ts" */

/** @param {number} bytes */
function sizeText(bytes) {
  return bytes < 2 ** 20
    ? `${Math.ceil(bytes / 2 ** 10)} KiB`
    : `${(bytes / 2 ** 20).toFixed(1)} MiB`
}

/** The server says how much of each file it has, and gets the piece that follows. */
class Uploader {
  /** @type {Map<number, File[]>} */
  #announced = new Map() // By a number of ours, until the server has given them keys.
  /** @type {Map<string, File | undefined>} */
  #sources = new Map()
  /** @type {string[]} */
  #lastKeys = []
  #count = 0
  /** @type {UploadView | undefined} */
  #latest

  /** @param {Connection} connection @param {() => void} onComplete */
  constructor(connection, onComplete) {
    this.connection = connection
    this.onComplete = onComplete
  }

  /** @param {File[]} files @param {boolean} add */
  announce(files, add) {
    if (!files.length) return
    this.#announced.set(++this.#count, files)
    /** @type {[string, number][]} */
    const sizes = files.map(({ name, size }) => [name, size])
    this.connection.send("announce", this.#count, sizes, add)
  }

  /** @param {[number, string[]]} announced */
  accept([number, keys]) {
    keys.forEach((key, index) => this.#sources.set(key, this.#announced.get(number)?.[index]))
    this.#announced.delete(number)
    this.#lastKeys = keys
  }

  /** @param {UploadsView} uploads */
  goOn({ files, piece }) {
    // Another tab's files are not ours to send.
    const next = files.find((file) => file.received < file.size && this.#sources.has(file.key))
    this.#latest = next
    if (!next) {
      const allArrived = this.#lastKeys.every((key) => files.some((file) => file.key === key))
      if (this.#sources.size && allArrived) this.onComplete()
      return this.#sources.clear()
    }
    const reader = new FileReader()
    // A file that cannot be read goes as an empty piece, which the server refuses by name.
    reader.onloadend = () => {
      if (next !== this.#latest) return
      this.connection.send("piece", next.key, next.received, base64Of(reader))
    }
    const source = this.#sources.get(next.key) ?? new Blob()
    reader.readAsDataURL(source.slice(next.received, next.received + piece))
  }
}

/** @param {HTMLElement} page @param {Connection} connection @returns {(reply: Reply) => void} */
export function createCheckTab(page, connection) {
  const tab = one(page, "#check")
  const form = one(tab, "form")
  const options = new JobForm(one(tab, ".job"), "check", connection)
  const report = new Report(one(tab, ".job"), "check", connection)
  const chooser = one(form, "[type=file]", HTMLInputElement)
  const warmup = one(form, "[name=warmup]", HTMLInputElement)
  const uploader = new Uploader(connection, () => options.start())
  let isWarmupNew = false // It was typed after the files that are here had been checked.
  warmup.oninput = () => (isWarmupNew = true)
  /** @type {UploadView[]} */
  let files = []
  /** @type {Progress | undefined} */
  let progress
  let isBusy = false
  let adding = false

  for (const button of all(tab, "[data-choose]")) {
    button.onclick = () => {
      adding = button.dataset.choose === "more"
      chooser.click()
    }
  }
  chooser.onchange = () => {
    uploader.announce([...chooser.files ?? []], adding)
    chooser.value = ""
  }
  tab.ondragover = tab.ondragleave = tab.ondrop = (event) => {
    event.preventDefault()
    form.classList.toggle("dropping", event.type === "dragover")
    const dropped = event.type === "drop" ? [...event.dataTransfer?.files ?? []] : []
    // A YAML file alone belongs to the ensembles that are there.
    uploader.announce(dropped, dropped.every(({ name }) => /\.ya?ml$/i.test(name)))
  }
  one(tab, ".progress button").onclick = () => {
    const unfinished = files.filter((file) => file.received < file.size).map((file) => file.key)
    if (progress) connection.send("cancel")
    else connection.send("discard", ...unfinished)
  }

  function showFiles() {
    /** @param {UploadView} file */
    const item = ({ key, name, size }) => {
      const remove = element("button", {
        type: "button",
        ariaLabel: `Remove ${name}`,
        onclick: () => connection.send("discard", key),
      }, "×")
      return element(
        "li",
        {},
        element("span", { title: name }, name),
        element("small", {}, sizeText(size)),
        remove,
      )
    }
    one(tab, ".files").replaceChildren(...files.map(item))
    one(tab, "[data-choose=more]").hidden = !files.length
  }

  function showProgress() {
    const total = (/** @type {"received" | "size"} */ key) =>
      files.reduce((sum, file) => sum + file[key], 0)
    const uploading = total("received") < total("size")
    const shown = progress ??
      (uploading ? { stage: "Uploading", fraction: total("received") / total("size") } : undefined)
    report.showProgress(shown)
    for (const button of all(tab, "[data-choose], .files button", HTMLButtonElement)) {
      button.disabled = Boolean(shown)
    }
    one(form, "button:not([type])", HTMLButtonElement).disabled = isBusy || uploading ||
      !files.length
  }

  return (reply) => {
    for (const announced of reply.announced ?? []) uploader.accept(announced)
    options.show(reply)
    if (connection.inFlight.some(([name, kind]) => name === "job" && kind === "check")) {
      isWarmupNew = false
    }
    if (reply.uploads) {
      const keys = (/** @type {UploadView[]} */ list) => list.map((file) => file.key)
      const [before, after] = [keys(files), keys(reply.uploads.files)]
      files = reply.uploads.files
      if (`${before}` !== `${after}`) showFiles()
      // A warm-up is that of the chains for which it was typed.
      const allAreGone = before.length && !before.some((key) => after.includes(key))
      if (allAreGone && !isWarmupNew) warmup.value = ""
      one(tab, ".limits").textContent = reply.uploads.limits
      uploader.goOn(reply.uploads)
    }
    if (reply.progress) {
      progress = reply.progress.check
      isBusy = Object.keys(reply.progress).length > 0
    }
    if (reply.jobs?.check) report.show(reply.jobs.check)
    if (reply.bench) report.showMark(reply.bench.marks.check)
    showProgress()
  }
}
