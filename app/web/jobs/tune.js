// The Tune tab: a row of steps, each of which opens one job with its form and its report.

import { all, one } from "../frame/dom.js"
import { JobForm } from "./form.js"
import { Report } from "./report.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Reply, SetupView } from "../connection/messages.d.ts" */

class Step {
  /** @param {HTMLElement} tab @param {HTMLButtonElement} opener @param {Connection} connection */
  constructor(tab, opener, connection) {
    this.kind = opener.value
    this.opener = opener
    this.job = one(tab, `[data-job=${this.kind}]`)
    this.form = new JobForm(this.job, this.kind, connection)
    this.report = new Report(this.job, this.kind, connection)
    one(this.job, ".progress button").onclick = () => connection.send("cancel")
  }

  /** @param {Reply} reply */
  show(reply) {
    const { progress, jobs, setup, applied, bench } = reply
    this.form.show(reply)
    if (progress) {
      this.report.showProgress(progress[this.kind])
      this.opener.classList.toggle("running", this.kind in progress)
      for (const button of all(this.form.node, "button:not([type])", HTMLButtonElement)) {
        button.disabled = Object.keys(progress).length > 0 // One job runs at a time.
      }
    }
    if (jobs?.[this.kind]) this.report.show(jobs[this.kind])
    if (bench) this.report.showMark(bench.marks[this.kind])
    if (setup) this.report.showApplied(applied)
  }
}

/**
 * A model with a continuum limit follows that, and extrapolates to no larger size.
 * @param {HTMLElement} tab
 * @param {SetupView} setup
 */
function suitTheModel(tab, { sizes, has_continuum, has_radial, lattice }) {
  one(tab, ".steps [value=scan]").hidden = !has_radial
  for (const node of all(tab, ".steps [value=export], [data-needs=nsl]")) {
    node.hidden = !has_radial || !lattice // NSL runs Hubbard models.
  }
  one(tab, ".steps [value=scaling]").hidden = !sizes // A user's model has no size to vary.
  one(tab, "[name=sizes]", HTMLInputElement).placeholder = sizes
  one(tab, "[name=predict]", HTMLInputElement).disabled = has_continuum
  for (const node of all(tab, "[data-continuum]")) {
    node.hidden = node.dataset.continuum !== `${has_continuum}`
  }
}

/** @param {HTMLElement} page @param {Connection} connection @returns {(reply: Reply) => void} */
export function createTuneTab(page, connection) {
  const tab = one(page, "#tune")
  const openers = all(tab, ".steps button", HTMLButtonElement)
  const steps = openers.map((opener) => new Step(tab, opener, connection))

  /** @param {Step} chosen */
  function open(chosen) {
    for (const step of steps) {
      step.job.hidden = step !== chosen
      step.opener.ariaPressed = `${step === chosen}`
    }
  }

  for (const step of steps) step.opener.onclick = () => open(step)
  open(steps[0])
  const used = new Set()
  return (reply) => {
    for (const kind of Object.keys(reply.jobs ?? {})) used.add(kind)
    const kinds = Object.keys(reply.boxes ?? {}).filter((kind) => kind !== "check")
    const lastUsed = steps.find((step) => step.kind === kinds.at(-1))
    if (lastUsed) open(lastUsed)
    if (reply.setup) suitTheModel(tab, reply.setup)
    if (reply.bench) {
      for (const kind of ["map", "limit"]) {
        one(tab, `.steps [value=${kind}]`).hidden = !(kind in reply.bench.choices)
      }
    }
    if (reply.setup || reply.bench) {
      // A job keeps its step under any model, and so its Cancel button and its result.
      for (const step of steps) if (used.has(step.kind)) step.opener.hidden = false
      if (steps.some((step) => step.opener.hidden && !step.job.hidden)) open(steps[0])
    }
    for (const step of steps) step.show(reply)
  }
}
