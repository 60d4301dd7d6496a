// The page as a whole: its tabs, and the parts that show each reply.

import { createCheckTab } from "./jobs/check.js"
import { Connection } from "./connection/connection.js"
import { createControls } from "./sidebar/controls.js"
import { createDiagnosis } from "./explore/diagnosis.js"
import { all, element } from "./frame/dom.js"
import { createFiles } from "./connection/files.js"
import { installMathFont } from "./frame/font.js"
import { createFormulaBar } from "./explore/formula.js"
import { createGlossary } from "./learn/glossary.js"
import { createHiding } from "./frame/shown.js"
import { createInvitation } from "./frame/invitation.js"
import { createKeeping, heldKeys } from "./jobs/keeping.js"
import { createLattice, createLatticeMenu } from "./sidebar/lattice.js"
import { createLessonFrame } from "./frame/lesson.js"
import { createLessons } from "./learn/learn.js"
import { listenToKeys } from "./frame/keys.js"
import { listenToMaps } from "./jobs/safety_map.js"
import { LiveView } from "./explore/live.js"
import { Notices } from "./frame/notices.js"
import { overReload, Steps } from "./frame/history.js"
import { Presenting } from "./frame/presenting.js"
import { createPresetMenu } from "./sidebar/presets.js"
import { createReconnection } from "./connection/reconnect.js"
import { createRecordingNote } from "./frame/recording.js"
import { createResults } from "./results/results.js"
import { createSaveMenu } from "./saving/saving.js"
import { createTuneTab } from "./jobs/tune.js"
/** @import { PanelModel } from "./hosts.d.ts" */
/** @import { Reply, SetupView } from "./connection/messages.d.ts" */

const LOST = "The connection to the server is lost. " +
  "The page comes back by itself, with the settings that you have made."
// A notebook's kernel does one thing at a time, and a busy one is as silent as one that is gone.
const BUSY = "The page waits for the notebook, and goes on when the running cell has finished. " +
  "If you have restarted the kernel, run this cell again."
const LOADING = "The recording is still loading."

/** @param {{model: PanelModel, el: HTMLElement}} context @param {string} markup */
export function render({ model, el }, markup) {
  const { served } = model // Otherwise it is in a notebook, whose URL is not ours.
  const page = element("div", {
    className: `page ${served ? "served" : ""}`,
    innerHTML: markup,
    tabIndex: -1,
  })
  page.classList.toggle("recorded", Boolean(model.recorded))
  el.append(page)
  if (served) document.getElementById("ergoscope-connecting")?.remove()
  else el.classList.add("cell")
  const notices = new Notices(page)
  const reconnect = createReconnection(() => steps?.packUp())
  /** @type {Connection} */
  const connection = new Connection(model, {
    groups: () => live.groups,
    onSend: (action) => notices.noteOrigin(action),
    onReply,
    onLost(lost) {
      if (model.recorded) return notices.showState("busy", lost ? LOADING : "")
      if (!served) return notices.showState("busy", lost ? BUSY : "")
      notices.showState("lost", lost ? LOST : "")
      reconnect(lost)
    },
  })
  const steps = served ? new Steps(page, connection) : null
  const unsent = overReload("actions", () => {
    const changes = connection.unansweredChanges
    return changes.length ? changes : undefined
  })
  const hideParts = createHiding(page)
  const live = new LiveView(page, connection)
  const controls = createControls(page, connection)
  const showLattice = createLattice(page, connection)
  const showLatticeMenu = createLatticeMenu(page, connection)
  const showLessons = createLessons(page, connection)
  const presenting = new Presenting(page, connection)
  const parts = [
    createLessonFrame(page),
    createDiagnosis(page, connection),
    createPresetMenu(page, connection),
    createTuneTab(page, connection),
    createCheckTab(page, connection),
    createKeeping(page),
    createFiles(page, connection),
    createFormulaBar(page, connection),
    createGlossary(page),
    createInvitation(page),
    createRecordingNote(page),
    createResults(page, connection, served),
    installMathFont,
  ]
  listenToMaps(page, connection)
  const showSaveMenu = createSaveMenu(live, connection, served)
  const tabs = all(page, "[data-tab]")
  for (const tab of tabs) tab.onclick = () => connection.send("set", { tab: tab.dataset.tab ?? "" })
  /** @type {SetupView} */
  let setup
  let isShown = true

  function showSetup() {
    const { tab } = setup.page
    const view = tab === "learn" ? setup.view : tab
    Object.assign(page.dataset, { open: tab, view })
    for (const button of tabs) button.ariaSelected = `${button.dataset.tab === tab}`
    live.showSetup(setup, view)
    showLattice(setup)
  }

  /** @param {Reply} reply */
  function onReply(reply) {
    hideParts(reply)
    page.classList.toggle("refused", Boolean(reply.full))
    const fullText = `Sorry, all ${reply.full} seats on this server are taken. ` +
      "Leave this tab open, and it starts as soon as one is free."
    notices.showState("full", reply.full ? fullText : "")
    showLatticeMenu(reply)
    if (reply.setup) {
      setup = reply.setup
      isShown = false
      const groups = `${live.groups}`
      showSetup()
      if (groups !== `${live.groups}`) reply.wait = 0 // Other plots have come into sight.
    }
    notices.show(reply, connection.inFlight)
    if (!setup) return
    if (!isShown && !connection.isBehind) { // Or a slider in motion would jump back.
      controls.show(setup)
      steps?.show(setup)
      isShown = true
    }
    showLessons(reply, setup)
    presenting.show(reply)
    for (const show of parts) show(reply)
    live.show(reply)
    if (reply.status) controls.showStatus(reply.status)
    showSaveMenu(reply)
  }

  const stopListening = listenToKeys(page, served ? document.documentElement : page, presenting)
  model.on("remove", () => {
    connection.close()
    stopListening()
  })
  model.on("after_render", () => {
    connection.send("open", served ? location.search : "", served ? heldKeys() : null)
    for (const action of unsent ?? []) connection.send(...action)
  })
}
