// A side's verdict, which opens to show its checks, and the button for the cure that it names.
// Frames change the text in place, so that an open list keeps its scroll position and does not
// flicker.

import { element, one, setText } from "../frame/dom.js"
/** @import { Frame } from "../connection/messages.d.ts" */
/** @import { CheckView } from "../jobs/messages.d.ts" */

/** @type {Record<string, string>} */
const CHECK_MARKS = { passed: "✓", failed: "✗", idle: "–" }
const NO_VERDICT = { verdict: "", title: "", reason: "", cure: null, checks: [], advice: [] }

export function checkRow() {
  const head = [element("i", { role: "img" }), element("b"), element("data"), element("small")]
  return element("li", {}, ...head, element("p"))
}

/** @param {Element} row @param {CheckView} check */
export function fillCheckRow(row, { name, value, limit, state, sentence }) {
  row.className = row.children[0].ariaLabel = state
  const texts = [CHECK_MARKS[state], name, value, limit, sentence]
  texts.forEach((text, cell) => setText(row.children[cell], text))
  return row
}

/**
 * Gives the host exactly this many children, and keeps those that it has.
 * @param {Element} host
 * @param {number} count
 * @param {() => Element} make
 */
function keepChildren(host, count, make) {
  while (host.children.length > count) host.lastChild?.remove()
  while (host.children.length < count) host.append(make())
  return [...host.children]
}

export class VerdictBox {
  title = element("strong")
  reason = element("span")
  checks = element("ul", { tabIndex: 0, ariaLabel: "Checks" })
  advice = element("div", { className: "advice" })
  cure = element("button", {
    className: "cure primary",
    title: "Switch this side to the update that its verdict advises",
    hidden: true,
  })

  /** @param {HTMLElement} ruling @param {(update: string) => void} onCure */
  constructor(ruling, onCure) {
    const host = one(ruling, ".judgement", HTMLDetailsElement)
    ruling.append(this.cure)
    this.cure.onclick = () => onCure(this.cure.value)
    this.bar = element(
      "summary",
      { className: "verdict" },
      this.title,
      this.reason,
      element("small", {}, "Checks"),
    )
    host.append(this.bar, element("div", { className: "checks" }, this.checks, this.advice))
    host.addEventListener(
      "toggle",
      () => this.checks.querySelector(".failed")?.scrollIntoView({ block: "nearest" }),
    )
    host.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return
      host.open = false
      this.bar.focus()
    })
    this.show(null)
  }

  /** @param {Frame | null} frame */
  show(frame, prefix = "") {
    const { verdict, title, reason, cure, checks, advice = [] } = frame ?? NO_VERDICT
    this.bar.dataset.verdict = verdict
    setText(this.title, title ? prefix + title : "")
    setText(this.reason, reason)
    const [update, words] = cure ?? ["", ""]
    this.cure.hidden = !update
    this.cure.value = update
    setText(this.cure, words.replace(/ (\S+)$/, "\n$1")) // Two lines, however long the name is.
    if (!checks) return // They have not changed.
    keepChildren(this.checks, checks.length, checkRow).forEach((row, index) =>
      fillCheckRow(row, checks[index])
    )
    keepChildren(this.advice, advice.length, () => element("p")).forEach((line, index) =>
      setText(line, advice[index])
    )
  }
}
