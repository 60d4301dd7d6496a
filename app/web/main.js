// The page as a whole: its tabs and notices.

import { createCheckTab } from "./jobs/check.js"
import { Connection } from "./connection/connection.js"
import { createControls } from "./sidebar/controls.js"
import { all, element, one, typeset } from "./frame/dom.js"
import { createFiles } from "./connection/files.js"
import { installMathFont } from "./frame/font.js"
import { createFormulaBar } from "./explore/formula.js"
import { createGlossary } from "./learn/glossary.js"
import { createHiding } from "./frame/shown.js"
import { createInvitation } from "./frame/invitation.js"
import { createLattice, createLatticeMenu } from "./sidebar/lattice.js"
import { createLessonFrame } from "./frame/lesson.js"
import { createLessons } from "./learn/learn.js"
import { listenToKeys } from "./frame/keys.js"
import { LiveView } from "./explore/live.js"
import { Presenting } from "./frame/presenting.js"
import { createPresetMenu } from "./sidebar/presets.js"
import { createReconnection } from "./connection/reconnect.js"
import { createSaveMenu } from "./saving/saving.js"
import { createTuneTab } from "./jobs/tune.js"
/** @import { PanelModel } from "./hosts.d.ts" */
/** @import { Reply, SetupView } from "./connection/messages.d.ts" */

const LINK_DELAY_MS = 150 // Browsers limit how often the URL may change.

/**
 * @param {HTMLElement} host
 * @returns {(kind: string, texts: string[], lasting?: boolean) => void}
 */
function createNotices(host) {
  return (kind, texts, lasting = false) => {
    const [before] = all(host, `.${kind}`)
    if (before?.dataset.texts === `${texts}`) return
    before?.remove()
    if (!texts.length) return
    const notice = element(
      "div",
      { className: kind },
      element(
        "div",
        {},
        ...texts.map((text) => element("p", {}, ...(kind === "loaded" ? typeset(text) : [text]))),
      ),
    )
    notice.dataset.texts = `${texts}`
    if (!lasting) {
      notice.append(
        element("button", { ariaLabel: "Dismiss", onclick: () => notice.remove() }, "×"),
      )
    }
    host.append(notice)
  }
}

/** @param {{model: PanelModel, el: HTMLElement}} context @param {string} markup */
export function render({ model, el }, markup) {
  const { served } = model // Otherwise it is in a notebook, whose URL is not ours.
  const page = element("div", {
    className: `page ${served ? "served" : ""}`,
    innerHTML: markup,
    tabIndex: -1,
  })
  el.append(page)
  if (served) document.getElementById("ergoscope-connecting")?.remove()
  const notify = createNotices(one(page, "#notices"))
  const reconnect = createReconnection()
  const lostText = "The connection to the server is lost. " +
    (served ? "The page comes back by itself, with the same settings." : "Run the cell again.")
  /** @type {Connection} */
  const connection = new Connection(model, {
    groups: () => live.groups,
    onReply,
    onLost(lost) {
      notify("lost", lost ? [lostText] : [], true)
      if (served) reconnect(lost)
    },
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
    createPresetMenu(page, connection),
    createTuneTab(page, connection),
    createCheckTab(page, connection),
    createFiles(page, connection),
    createFormulaBar(page, connection),
    createGlossary(page),
    createInvitation(page),
    installMathFont,
  ]
  const showSaveMenu = createSaveMenu(live, connection, served)
  const tabs = all(page, "[data-tab]")
  for (const tab of tabs) tab.onclick = () => connection.send("set", { tab: tab.dataset.tab ?? "" })
  /** @type {SetupView} */
  let setup
  let isShown = true
  let linkTimer = 0

  function showSetup() {
    const { tab } = setup.page
    const view = tab === "learn" ? setup.view : tab
    Object.assign(page.dataset, { open: tab, view })
    for (const button of tabs) button.ariaSelected = `${button.dataset.tab === tab}`
    live.showSetup(setup, view)
    showLattice(setup)
    clearTimeout(linkTimer)
    if (served) {
      linkTimer = setTimeout(() => history.replaceState(null, "", `?${setup.query}`), LINK_DELAY_MS)
    }
  }

  /** @param {Reply} reply */
  function onReply(reply) {
    hideParts(reply)
    page.classList.toggle("refused", Boolean(reply.full))
    const fullText = `Sorry, all ${reply.full} seats on this server are taken. ` +
      "Leave this tab open, and it starts as soon as one is free."
    notify("full", reply.full ? [fullText] : [], true)
    if (reply.problems?.length) notify("problems", reply.problems)
    else if (reply.setup || reply.announced) notify("problems", [])
    if (reply.setup) {
      notify("loaded", [
        ...(reply.loaded ? [`Loaded ${reply.loaded}.`] : []),
        ...(reply.notes ?? []),
      ])
    }
    showLatticeMenu(reply)
    if (reply.setup) {
      setup = reply.setup
      isShown = false
      const groups = `${live.groups}`
      showSetup()
      if (groups !== `${live.groups}`) reply.wait = 0 // Other plots have come into sight.
    }
    if (!setup) return
    if (!isShown && !connection.isBehind) { // Or a slider in motion would jump back.
      controls.show(setup)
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
  model.on("after_render", () => connection.send("open", served ? location.search : ""))
}
