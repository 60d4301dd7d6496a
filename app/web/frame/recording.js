// A published page says that it plays a recording, and how to open the same settings live.

import { closeWhenLeft, copyAndTell, one } from "./dom.js"
/** @import { Reply } from "../connection/messages.d.ts" */

/** @param {HTMLElement} page @returns {(reply: Reply) => void} */
export function createRecordingNote(page) {
  const note = one(page, "#recording", HTMLDetailsElement)
  const command = one(note, "input", HTMLInputElement)
  const said = one(note, "[role=status]")
  closeWhenLeft(note, page)
  if (page.matches(".recorded")) {
    one(page, "#step").title = "Go to the next iteration that was recorded (right arrow)"
  }
  note.ontoggle = () => (said.textContent = "")
  one(note, "button").onclick = async () => {
    said.textContent = await copyAndTell(command, "command")
  }

  return ({ recording }) => {
    if (!recording) return
    command.value = recording.command ?? ""
    one(note, ".with-command").hidden = !recording.command
    one(note, ".without-command").hidden = Boolean(recording.command)
    one(note, "a", HTMLAnchorElement).href = recording.licences
  }
}
