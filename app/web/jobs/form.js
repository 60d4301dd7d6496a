// A job's form: its boxes, the complaint at one of them, and a start that happens once.

import { all, element, one, setText } from "../frame/dom.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Reply } from "../connection/messages.d.ts" */
/** @import { BenchView } from "./messages.d.ts" */

export class JobForm {
  #complaint = element("p", { className: "error", role: "alert", hidden: true })
  #handing = element("p", { className: "note handed" })
  #isRefusal = false // Otherwise the complaint is a job's error, which the server takes back.
  #box = ""
  #query = ""
  #wasBusy = false
  /** @type {BenchView | undefined} */
  #bench

  /** @param {HTMLElement} job @param {string} kind @param {Connection} connection */
  constructor(job, kind, connection) {
    this.kind = kind
    this.connection = connection
    this.node = one(job, "form")
    this.boxes = all(this.node, "input[name]", HTMLInputElement)
    this.menus = all(this.node, "select[name]", HTMLSelectElement)
    this.#complaint.id = `complaint-${kind}`
    one(this.node, ".fields").after(this.#complaint, this.#handing)
    this.node.addEventListener("input", ({ target }) => {
      const isMenu = target instanceof HTMLSelectElement
      if (!this.#box || isMenu || target === this.box(this.#box)) this.#complain("")
      const values = isMenu && this.box(`${target.name}_values`)
      if (values) values.value = "" // They were those of another setting.
      this.#showUsual()
    })
    this.node.addEventListener("click", (event) => {
      if (!(event.target instanceof Element && event.target.closest("button"))) return
      if (event.detail > 1) { // The second click of a double click.
        event.preventDefault()
        event.stopPropagation()
      } else if (this.#isRefusal) this.#complain("")
    }, { capture: true })
    this.node.onsubmit = (event) => {
      event.preventDefault()
      this.start(event.submitter?.getAttribute("name") === "compare" ? { compare: true } : {})
    }
  }

  /** @param {string} name */
  box(name) {
    return this.boxes.find((box) => box.name === name)
  }

  /** @param {Record<string, boolean>} more */
  start(more = {}) {
    const values = this.boxes.filter((box) => !box.disabled).map((box) => [
      box.name,
      box.type === "checkbox" ? box.checked : box.value,
    ])
    for (const menu of this.menus) values.push([menu.name, menu.value])
    this.#complain("")
    this.connection.send("job", this.kind, { ...Object.fromEntries(values), ...more })
  }

  /** @param {string} text @param {string} name That of the box at fault. */
  #complain(text, name = "", isRefusal = false) {
    this.#isRefusal = isRefusal
    this.#box = name
    this.#complaint.hidden = !text
    setText(this.#complaint, text)
    for (const box of [...this.boxes, ...this.menus]) {
      box.ariaInvalid = box.name === name ? "true" : null
      if (box.name === name) box.setAttribute("aria-describedby", this.#complaint.id)
      else box.removeAttribute("aria-describedby")
    }
  }

  /** @param {Record<string, string | boolean>} values */
  #fill(values) {
    for (const box of this.boxes) {
      const value = values[box.name]
      if (typeof value === "boolean") box.checked = value
      else if (value !== undefined) box.value = value
    }
    for (const menu of this.menus) {
      const option = [...menu.options].find(({ value }) => value === values[menu.name])
      if (option) option.selected = true
    }
    this.#complain("")
  }

  /** A menu starts afresh when the model offers other choices. @param {BenchView} bench */
  #showChoices(bench) {
    for (const menu of this.menus) {
      const choices = bench.choices[this.kind]?.[menu.name] ?? []
      const shown = [...menu.options].map(({ value }) => value)
      if (`${shown}` === `${choices.map(([value]) => value)}`) continue
      menu.replaceChildren(...choices.map(([value, label]) => element("option", { value }, label)))
      const values = this.box(`${menu.name}_values`)
      if (values) values.value = ""
    }
  }

  /** What each empty box stands for. */
  #showUsual() {
    const bench = this.#bench
    if (!bench) return
    for (const menu of this.menus) {
      const values = this.box(`${menu.name}_values`)
      const chosen = bench.choices[this.kind]?.[menu.name][menu.selectedIndex]
      if (values) values.placeholder = chosen?.[2] ?? ""
    }
    if (!(this.kind in bench.handing)) return
    for (const box of this.boxes) box.placeholder = bench.usual[box.name] ?? box.placeholder
    const steps = this.box("steps")
    if (steps && this.box("target_error")?.value.trim()) steps.placeholder = "as needed"
  }

  /** A refusal without a box is caused by the settings, the files or another job. @param {Reply} reply */
  #dropOutdated({ setup, progress, announced }) {
    const isBusy = progress ? Object.keys(progress).length > 0 : this.#wasBusy
    const query = setup?.query ?? this.#query
    const hasChanged = query !== this.#query || isBusy !== this.#wasBusy ||
      (announced && this.kind === "check")
    const isTyped = this.box(this.#box)?.type === "text"
    if (hasChanged && this.#isRefusal && !isTyped) this.#complain("")
    this.#query = query
    this.#wasBusy = isBusy
  }

  /** @param {Reply} reply */
  show(reply) {
    const { boxes, bench, jobs, complaints = [] } = reply
    this.#dropOutdated(reply)
    if (bench) {
      this.#bench = bench
      this.#showChoices(bench)
      setText(this.#handing, bench.handing[this.kind] ?? "")
    }
    if (boxes?.[this.kind]) this.#fill(boxes[this.kind])
    if (bench || boxes) this.#showUsual()
    const view = jobs?.[this.kind]
    if (view && (view.error || !this.#isRefusal)) this.#complain(view.error ?? "", view.box)
    for (const { job, box, text } of complaints) {
      if (job === this.kind) this.#complain(text, box, true)
    }
  }
}
