// The conversation with the server: one question in flight, and the next when the answer is drawn.

import { onConnectionLost } from "../plots/bokeh_internals.js"
/** @import { PanelModel } from "../hosts.d.ts" */
/** @import { Action, Question, Reply } from "./messages.d.ts" */

const SILENCE_MS = 10000
/** The actions that change the settings or start a job. Sent twice, they do as they do once. */
const CHANGES = [
  "open",
  "revisit",
  "set",
  "formula",
  "preset",
  "experiment",
  "lattice",
  "place",
  "upload",
  "apply",
  "recall",
  "job",
]

export class Connection {
  /** @type {Action[]} */
  #actions = []
  /** @type {number | null} */
  #askedAt = null
  #timer = 0
  /** @type {Action[]} */
  inFlight = []
  #afresh = true
  #closed = false

  /**
   * @param {PanelModel} model
   * @param {object} page
   * @param {() => string[]} page.groups
   * @param {(action: Action) => void} page.onSend
   * @param {(reply: Reply) => void} page.onReply
   * @param {(lost: boolean) => void} page.onLost
   */
  constructor(model, { groups, onSend, onReply, onLost }) {
    this.model = model
    this.groups = groups
    this.onSend = onSend
    this.onReply = onReply
    this.onLost = onLost
    model.on("msg:custom", (reply) => this.#receive(JSON.parse(reply)))
    this.watchdog = setInterval(() => this.#checkSilence(), 1000)
    onConnectionLost(() => onLost(true))
  }

  close() {
    this.#closed = true
    clearInterval(this.watchdog)
  }

  /** Whether answers may still describe the settings from before the user's last action. */
  get isBehind() {
    return this.#actions.length > 0
  }

  /** Those that the server may never have got. */
  get unansweredChanges() {
    const unanswered = [...this.#askedAt === null ? [] : this.inFlight, ...this.#actions]
    return unanswered.filter(([name]) => CHANGES.includes(name))
  }

  /** Whether an action of this kind waits to be sent. @param {Action[0]} name */
  isAboutTo(name) {
    return this.#actions.some(([kind]) => kind === name)
  }

  /** @param {Action} action */
  send(...action) {
    const last = this.#actions.at(-1)
    const sameControl = action[0] === "set" && last?.[0] === "set" &&
      `${Object.keys(last[1])}` === `${Object.keys(action[1])}`
    if (sameControl) this.#actions.pop() // Of a slider being dragged, only the latest value counts.
    this.#actions.push(action)
    this.onSend(action)
    this.ask()
  }

  ask() {
    if (this.#askedAt !== null || this.#closed) return
    clearTimeout(this.#timer)
    this.#askedAt = performance.now()
    this.inFlight = this.#actions.splice(0)
    /** @type {Question} */
    const question = { actions: this.inFlight, groups: this.groups(), afresh: this.#afresh }
    this.model.send_msg(JSON.stringify(question))
    this.#afresh = false
  }

  /** @param {Reply} reply */
  #receive(reply) {
    const askedAt = this.#askedAt ?? 0
    this.#askedAt = null
    if (reply.full) this.#actions.unshift(...this.inFlight)
    this.onLost(false)
    try {
      this.onReply(reply)
    } finally {
      if (this.isBehind && !reply.full) this.ask()
      else this.#askAfter(reply.wait - (performance.now() - askedAt))
    }
  }

  /**
   * A hidden tab gets no animation frame, so it stops asking and its sampler rests.
   * @param {number} wait
   */
  #askAfter(wait) {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => requestAnimationFrame(() => this.ask()), wait)
  }

  #checkSilence() {
    if (this.#askedAt === null || performance.now() - this.#askedAt < SILENCE_MS) return
    this.onLost(true)
    this.#actions.unshift(...this.inFlight.filter(([name]) => CHANGES.includes(name)))
    this.#askedAt = null
    this.#afresh = true
    this.ask()
  }
}
