// While the answer is hidden, each verdict's place holds the student's own judgement of that side.
// Reveal hands both to the server, which then shows the answer.

import { all, element, setText } from "../frame/dom.js"
import { wholeHeading } from "./headings.js"
import { shownSides } from "../frame/shown.js"
import { fillSelect } from "../sidebar/controls.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Options, Reply, SetupView } from "../connection/messages.d.ts" */

const UNSURE = "unsure" // It also stands for a side that is not shown, or was not judged.

/** @param {HTMLElement} page @param {Connection} connection */
export function revealAnswer(page, connection) {
  const menus = all(page, "#explore .diagnosis select", HTMLSelectElement)
  connection.send("set", { judged: menus.map(({ value }) => value || UNSURE).join(",") })
}

/** @param {HTMLElement} page @param {Connection} connection @returns {(reply: Reply) => void} */
export function createDiagnosis(page, connection) {
  /** @type {Options} */
  let judgements = []
  /** @type {SetupView | undefined} */
  let setup
  let chosen = ["", ""]
  let verdicts = ["", ""]
  let isAtStop = false

  const boxes = ["#explore", "#correlators"].flatMap((tab) =>
    all(page, `${tab} .ruling`).map((ruling, side) => {
      const ariaLabel = `Your judgement of the ${side ? "right" : "left"} chain`
      const menu = element("select", { ariaLabel })
      menu.onchange = () => {
        chosen[side] = menu.value
        show()
      }
      const reveal = element("button", { className: "primary" }, "Reveal")
      reveal.onclick = () => revealAnswer(page, connection)
      const said = element("p", { className: "said", role: "status" })
      const name = element("b", { hidden: tab === "#explore" }) // There the card has a heading.
      ruling.append(element("div", { className: "diagnosis" }, name, menu, reveal), said)
      return { side, name, menu, reveal, said }
    })
  )

  /** A judgement is of the chain at its stop, so only there is it marked. @param {number} side */
  function whatWasSaid(side) {
    const judgement = setup?.page.judged?.split(",")[side] ?? UNSURE
    if (judgement === UNSURE) return ""
    const said = `You said: ${new Map(judgements).get(judgement)}`
    if (!verdicts[side] || (setup?.page.stop && !isAtStop)) return said
    return `${said} ${judgement === verdicts[side] ? "✓" : "✗"}`
  }

  function show() {
    if (!setup) return
    const isJudged = shownSides(setup).every((side) => chosen[side])
    for (const { side, name, menu, reveal, said } of boxes) {
      setText(name, wholeHeading(side ? setup.controls.update : setup.controls.left))
      fillSelect(menu, [["", "Judge it…"], ...judgements], chosen[side])
      reveal.disabled = !isJudged
      reveal.title = isJudged ? "Show the verdict and the exact answer" : "Judge each chain first"
      setText(said, whatWasSaid(side))
    }
  }

  return (reply) => {
    judgements = reply.menus?.judgements ?? judgements
    setup = reply.setup ?? setup
    isAtStop = reply.status?.stopped ?? isAtStop
    verdicts = reply.sides?.map(({ verdict }) => verdict) ?? verdicts
    if (reply.restarted || setup?.page.judged) chosen = ["", ""]
    if (reply.setup || reply.restarted || setup?.page.judged) show()
  }
}
