// Starts the page without Panel, with a replay in the place of the server.

import { render } from "../main.js"
import { Replay } from "./replay.js"
/** @import { Core, Load } from "./site.d.ts" */

/** @param {Core} core @param {Load} load @param {string} folder */
export function start(core, load, folder) {
  const el = document.createElement("div")
  const styles = core.styles.map((textContent) =>
    Object.assign(document.createElement("style"), { textContent })
  )
  // A shadow root, as Panel makes it.
  const host = document.body.appendChild(document.createElement("div"))
  host.attachShadow({ mode: "open" }).append(...styles, el)

  const replay = new Replay(core, load, `${folder}/LICENSES.txt`)
  /** @type {Record<string, (message: string) => void>} */
  const listeners = {}
  let answering = Promise.resolve() // One question at a time, as with a server.

  /** @param {string} question */
  async function answer(question) {
    const reply = await replay.answer(JSON.parse(question))
    listeners["msg:custom"](JSON.stringify(reply))
  }

  /** @type {import("../hosts.d.ts").PanelModel} */
  const model = {
    served: true,
    recorded: true,
    on: (event, listener) => void (listeners[event] = listener),
    send_msg: (question) => {
      answering = answering.then(() => answer(question)).catch(reportError)
    },
  }
  render({ model, el }, core.markup)
  listeners.after_render("")
}
