// The conversation with the server: one question in flight, and the next when the answer is drawn.

const SILENCE_MS = 10000

class Connection {
  #actions = []
  #askedAt = null
  #timer = null
  #afresh = true
  #closed = false

  constructor(model, {groups, onReply, onLost}) {
    Object.assign(this, {model, groups, onReply, onLost})
    model.on("msg:custom", (reply) => this.#receive(JSON.parse(reply)))
    this.watchdog = setInterval(() => this.#checkSilence(), 1000)
    for (const served of Bokeh.documents) served.on_event("connection_lost", () => onLost(true))
  }

  close() {
    this.#closed = true
    clearInterval(this.watchdog)
  }

  /** Whether answers may still describe the settings from before the user's last action. */
  get isBehind() {
    return this.#actions.length > 0
  }

  send(name, ...values) {
    const last = this.#actions.at(-1)
    const sameControl = name === "set" && last?.[0] === "set" && `${Object.keys(last[1])}` === `${Object.keys(values[0])}`
    if (sameControl) this.#actions.pop()  // Of a slider being dragged, only the latest value counts.
    this.#actions.push([name, ...values])
    this.ask()
  }

  ask() {
    if (this.#askedAt !== null || this.#closed) return
    clearTimeout(this.#timer)
    this.#askedAt = performance.now()
    this.inFlight = this.#actions.splice(0)
    this.model.send_msg(JSON.stringify({actions: this.inFlight, groups: this.groups(), afresh: this.#afresh}))
    this.#afresh = false
  }

  #receive(reply) {
    const askedAt = this.#askedAt ?? 0
    this.#askedAt = null
    if (reply.full) this.#actions.unshift(...this.inFlight)
    this.onLost(false)
    try {
      this.onReply(reply)
    } finally {
      if (this.isBehind && !reply.full) return this.ask()
      // A hidden tab gets no animation frame, so it stops asking and its sampler rests.
      const wait = reply.wait - (performance.now() - askedAt)
      clearTimeout(this.#timer)
      this.#timer = setTimeout(() => requestAnimationFrame(() => this.ask()), wait)
    }
  }

  #checkSilence() {
    if (this.#askedAt === null || performance.now() - this.#askedAt < SILENCE_MS) return
    this.onLost(true)
    this.#askedAt = null
    this.#afresh = true
    this.ask()
  }
}
