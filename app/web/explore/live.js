// The Explore and Correlators tabs: which plots are wanted, and where each part of a frame goes.

import { Answers } from "./answers.js"
import {
  runningTitles,
  showCorrelators,
  showCorrelograms,
  showHistories,
  showRunning,
} from "./charts.js"
import { all, element, one, setText } from "../frame/dom.js"
import { embedPlots } from "../plots/embedding.js"
import { showEnergyError } from "./energy_error.js"
import { showHeadings } from "./headings.js"
import { introduction } from "./introduction.js"
import { LandscapePanel } from "./landscape.js"
import { correlatorKeys, keyElement, passingKeys, planeKeys } from "./legends.js"
import { showPhysics } from "./physics.js"
import { Planes, wheelScrolls } from "./planes.js"
import { Player, TRACED_PACE } from "./player.js"
import { drawPortrait, portraitTitle } from "./portraits.js"
import { showSteps } from "./steps.js"
import { VerdictBox } from "./verdict.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Plots } from "../plots/embedding.js" */
/** @import { Frame, Reply, SceneView, SetupView, Status } from "../connection/messages.d.ts" */

/** @type {Record<string, string>} */
const WAITING = {
  compiling: "Compiling the sampler for this model. Only the first time takes this long.",
  warming: "Warming up…",
  ready: "",
}

// These show a step themselves, but for Physics, which would lose its sums out of sight.
const STAYING_PANELS = ["field", "history", "landscape", "energy-error", "physics"]
const UPDATE_MENUS = ["left", "update"] // The settings that choose each side's update.

/** @param {string} pace */
function isTraced(pace) {
  return +pace <= TRACED_PACE
}

/** A rate's error has an element of its own, so that large type can leave it small. */
function emptyRow(className = "") {
  const value = element("dd", {}, element("span"), element("span", { className: "plus-minus" }))
  return element("div", { className }, element("dt"), value)
}

/** @param {HTMLElement} list @param {Frame} frame */
function showNumbers(list, frame) {
  list.classList.toggle("doubtful", frame.doubtful)
  if (`${[...list.children].map((row) => row.className)}` !== `${Object.keys(frame.rows)}`) {
    list.replaceChildren() // Another model has other rows.
  }
  for (const [name, [label, value, help]] of Object.entries(frame.rows)) {
    const row = all(list, `.${name}`)[0] ?? list.appendChild(emptyRow(name))
    setText(one(row, "dt"), label)
    const [, main = value, error = ""] = value.match(/^(.*)( ± .*%)$/) ?? []
    setText(one(row, "dd span"), main)
    setText(one(row, "dd .plus-minus"), error)
    row.title = help
  }
}

export class LiveView {
  /** @type {Record<string, Plots>} */
  plots = {}
  /** @type {Planes | undefined} */
  planes
  /** @type {SetupView | undefined} */
  setup
  /** @type {SceneView | undefined} */
  scene
  /** @type {string[]} */
  methods = []
  below = "running"
  view = ""
  isEmpty = false
  stepping = false
  /** @type {import("./legends.js").Key[]} */
  passingKeys = []
  /** @type {Frame[]} The latest. */
  sides = []
  iterations = "" // Their number, with its noun.
  hasExactCorrelator = false
  answers = new Answers()
  player = new Player(this.answers, {
    show: ({ sides, iterations }) => this.#showSides(sides, iterations),
    reveal: (iteration) => this.planes?.reveal(iteration),
  })

  /** @param {HTMLElement} page @param {Connection} connection */
  constructor(page, connection) {
    this.page = page
    this.connection = connection
    const template = one(page, "#side", HTMLTemplateElement)
    this.cards = UPDATE_MENUS.map((control, side) => {
      const card = one(document.importNode(template.content, true), ".side")
      one(card, ".method").dataset.control = control
      card.dataset.side = `${side}`
      template.before(card)
      return card
    })
    /** @param {string} tab */
    const boxes = (tab) =>
      all(page, `${tab} .ruling`).map((host, side) =>
        new VerdictBox(host, (update) => connection.send("set", { [UPDATE_MENUS[side]]: update }))
      )
    this.landscapes = all(page, "[data-panel=landscape] > div").map((host) =>
      new LandscapePanel(host)
    )
    this.verdicts = boxes("#explore")
    this.correlatorVerdicts = boxes("#correlators")
    for (const button of all(this.page, "[data-below]")) {
      button.onclick = () => {
        this.#chooseBelow(button.dataset.below ?? "")
        this.#focusOn("panel")
      }
    }
    for (const button of all(page, "button[data-focus]")) {
      button.onclick = () => this.#focusOn(button.dataset.focus ?? "")
    }
    one(page, "#start-course").onclick = () => connection.send("set", { tab: "learn" })
    one(page, "#correlator-preset").onclick = () => connection.send("preset", "correlator")
    this.#showBelow("running")
    this.#focusOn("draws")
  }

  /**
   * What a small screen or a projector shows, where there is no room for everything.
   * @param {string} focus "draws", "numbers", the lower "panel", or "both" draws and panel.
   */
  #focusOn(focus) {
    this.page.dataset.focus = focus
    for (const button of all(this.page, "button[data-focus]")) {
      button.ariaPressed = `${button.dataset.focus === focus}`
    }
  }

  /** The server is told, for the link. @param {string} name */
  #chooseBelow(name) {
    if (name !== this.below) this.connection.send("set", { below: name })
    this.#showBelow(name)
  }

  /** @param {string} name */
  #showBelow(name) {
    this.below = this.page.dataset.lower = name
    for (const button of all(this.page, "[data-below]")) {
      button.ariaSelected = `${button.dataset.below === name}`
    }
    for (const panel of all(this.page, "[data-panel]")) panel.hidden = panel.dataset.panel !== name
  }

  get groups() {
    if (this.view === "explore") return ["planes", this.below]
    return this.view === "correlators" && this.setup?.has_correlators ? ["correlators"] : []
  }

  /** @param {SetupView} setup @param {string} view */
  showSetup(setup, view) {
    const { below = "running" } = setup.page
    if (!this.connection.isBehind) this.#showBelow(below)
    this.setup = setup
    this.view = view
    one(this.page, "#correlators").classList.toggle("absent", !setup.has_correlators)
    // A link or a change of model can leave the tab open. It then stays, and offers an example.
    one(this.page, "[data-tab=correlators]").hidden = !setup.has_correlators &&
      setup.page.tab !== "correlators"
    this.page.classList.toggle("clickable", setup.clickable)
    this.page.classList.toggle("without-radial", !setup.has_radial)
    one(this.page, "[data-below=field]").hidden = !setup.has_portrait
    one(this.page, "[data-below=physics]").hidden = !setup.has_physics
    const menus = UPDATE_MENUS.map((name) => setup.controls[name])
    this.methods = showHeadings(this.page, this.cards, menus)
    this.planes?.setLook(setup)
    this.#showLegends()
  }

  #introduction() {
    const isExact = this.view === "correlators" ? this.hasExactCorrelator : this.scene?.exact
    return introduction(this.view, Boolean(isExact), this.hides("answer"), this.methods)
  }

  /** @param {string} part */
  hides(part) {
    return Boolean(this.setup?.hidden.includes(part))
  }

  #showLegends() {
    if (!this.setup) return
    const keys = planeKeys(this.setup, this.scene)
    keys.push(...this.passingKeys)
    one(this.page, "#legend").replaceChildren(...keys.map(keyElement))
    setText(one(this.page, "#intro p"), this.#introduction())
    const hints = [
      this.setup.clickable ? "Click to put both chains there" : "",
      `${wheelScrolls(this.page) ? "Ctrl + scroll" : "Scroll"} to zoom, double-click to fit`,
    ]
    if (this.scene?.sectors && this.setup.lattice) {
      hints[0] = "The determinant f is 0 on every barrier"
    } else if (this.scene && !this.scene.exact) hints.fill("No exact answer exists for this plot")
    this.cards.forEach((card, side) => setText(one(card, ".hint"), hints[side]))
  }

  /** @param {string} group @param {string} json */
  #embed(group, json) {
    if (group === "planes") {
      this.planes = new Planes(
        json,
        this.cards,
        (x, y) => this.setup?.clickable && this.connection.send("place", x, y),
      )
      this.plots.planes = this.planes.find
      if (this.setup) this.planes.setLook(this.setup)
      if (this.scene) this.planes.showScene(this.scene)
    } else {
      const host = group === "correlators" ? "#correlator-plots" : `[data-panel=${group}]`
      this.plots[group] = embedPlots(json, all(this.page, `${host} .plot`))
    }
  }

  /** @param {Reply} reply */
  show(reply) {
    for (const [group, json] of Object.entries(reply.documents ?? {})) {
      if (!this.plots[group]) this.#embed(group, json)
    }
    if (reply.scene) {
      this.scene = reply.scene
      this.planes?.showScene(reply.scene)
      this.#showLegends()
    }
    if (reply.restarted) this.planes?.fit()
    if (reply.asks_for_panel !== undefined) {
      const hasOnePanel = this.page.dataset.panels === "1" // Then its lesson is about that one.
      this.#focusOn(reply.asks_for_panel ? "panel" : hasOnePanel ? "both" : "draws")
      // A panel that was asked for does not give way to the steps.
      this.stepping = reply.asks_for_panel && isTraced(this.setup?.page.pace ?? "full")
    }
    if (reply.status) this.#showStatus(reply.status)
    this.answers.receive(reply)
    if (reply.status) this.#showStop(reply.status)
  }

  /** @param {Status} status */
  #showStop({ stopped, ended = false }) {
    const toggles = this.setup?.page.playing ? "pauses" : "plays"
    setText(one(this.page, "#space-does"), ended ? "replays" : stopped ? "goes on" : toggles)
    const where = stopped ? this.setup?.page.stop?.toLocaleString("en") : "the recording's end"
    for (const note of all(this.page, ".stopped")) {
      note.hidden = !stopped && !ended
      if (!note.hidden) setText(one(note, "span"), ` at ${where}`)
    }
  }

  /** @param {Status} status */
  #showStatus({ phase, error, empty, minutes }) {
    let text = phase === "failed" ? `The sampler stopped: ${error}` : WAITING[phase]
    if (phase === "warming" && minutes) {
      text += ` That takes about ${minutes} min more. A smaller N_t or N_MD is quicker.`
    }
    for (const node of all(this.page, ".waiting")) {
      setText(node, text)
      node.dataset.phase = phase
    }
    if (empty && !this.isEmpty) {
      if (this.scene) this.planes?.clear()
      one(this.page, "#status").textContent = ""
      for (const box of [...this.verdicts, ...this.correlatorVerdicts]) box.show(null)
    }
    this.isEmpty = empty
    this.page.classList.toggle("empty", empty)
  }

  /** @param {Frame[]} sides @param {string} iterations */
  #showSides(sides, iterations) {
    const { page, plots } = this
    this.sides = sides.map((frame, side) => ({
      correlator: this.sides[side]?.correlator,
      ...frame,
    }))
    this.iterations = iterations === "1" ? "1 iteration" : `${iterations} iterations`
    one(page, "#status").textContent = this.iterations
    page.dataset.frames = `${+(page.dataset.frames ?? 0) + 1}`
    sides.forEach((frame, side) => {
      showNumbers(one(this.cards[side], ".numbers"), frame)
      if (this.view === "correlators") showNumbers(all(page, "#correlators .numbers")[side], frame)
      const ruling = { ...frame, cure: this.#mayShowACure(1 - side) ? null : frame.cure }
      this.verdicts[side].show(ruling)
      this.correlatorVerdicts[side].show(ruling, `${this.methods[side]}: `)
      if (frame.energy_error !== undefined) {
        const half = all(page, ".energy-error")[side]
        showEnergyError(plots["energy-error"], half, side, frame.energy_error)
      }
      if (!frame.plane) return
      this.planes?.showSide(side, frame.plane, !this.setup?.page.playing)
      showSteps(all(page, "[data-panel=steps] > div")[side], frame.plane.moves)
    })
    const [{ running, correlogram, correlator, plane, portrait }] = sides
    if (portrait) this.#showPortraits(sides)
    if (sides[0].history) this.#showHistories(sides)
    if (sides[0].landscapes) this.#showLandscapes(sides)
    if (sides[0].physics) {
      showPhysics(one(page, "#physics table"), sides, this.methods, this.hides("exact"))
    }
    if (running !== undefined) showRunning(plots.running, sides)
    if (correlogram) {
      showCorrelograms(plots.correlograms, sides, all(this.page, "[data-panel=correlograms] h3"))
    }
    if (correlator) this.#showCorrelators(sides)
    const [tauTitle, meanTitle] = runningTitles(sides[0])
    setText(one(page, "#tau-title"), tauTitle)
    setText(one(page, "#mean-title"), meanTitle)
    if (plane) this.#followStepping(plane.moves.length > 0)
    const moves = sides.flatMap((frame) => frame.plane?.moves ?? [])
    const keys = passingKeys(Boolean(this.planes?.marksFailures), moves)
    if (JSON.stringify(keys) !== JSON.stringify(this.passingKeys)) {
      this.passingKeys = keys
      this.#showLegends()
    }
  }

  /**
   * Whether this side mixes, or may yet do so with its update. The other then needs no cure.
   * @param {number} side
   */
  #mayShowACure(side) {
    const { verdict } = this.sides[side]
    const hasUpdate = this.setup?.controls[UPDATE_MENUS[side]].value !== "none"
    return verdict === "mixing" || (verdict === "too-short" && hasUpdate)
  }

  /**
   * The step's numbers come up by themselves, and give way again, unless the user chose otherwise.
   * @param {boolean} stepping
   */
  #followStepping(stepping) {
    if (this.hides("steps")) return
    const stays = STAYING_PANELS.includes(this.below)
    if (stepping && !this.stepping && !stays) {
      this.#chooseBelow("steps")
      if (this.page.dataset.focus === "draws") this.#focusOn("both")
    }
    const fast = Boolean(this.setup?.page.playing && !isTraced(this.setup.page.pace))
    if (this.stepping && fast && !stepping && this.below === "steps") {
      this.#chooseBelow(this.setup?.has_portrait ? "field" : "running")
      this.#focusOn("draws")
    }
    this.stepping = stepping || (this.stepping && !fast)
  }

  /** @param {Frame[]} sides */
  #showLandscapes(sides) {
    const { scene, planes } = this
    if (!scene || !planes) return
    sides.forEach(({ landscapes = [], plane }, side) =>
      this.landscapes[side].show(landscapes, scene.axes[0], plane?.moves ?? [], planes.timing)
    )
  }

  /** @param {Frame[]} sides */
  #showHistories(sides) {
    const [{ history, symbol, exact }] = sides
    const histories = sides.flatMap((frame) => frame.history ?? [])
    const titles = all(this.page, "[data-panel=history] h3")
    const mean = history?.symbol === symbol ? exact : null
    showHistories(this.plots.history, "history", histories, titles, mean)
  }

  /** @param {Frame[]} sides */
  #showPortraits(sides) {
    const histories = sides.flatMap(({ portrait }) => portrait?.history ?? [])
    showHistories(this.plots.field, "charge", histories, all(this.page, ".history-title"))
    all(this.page, "[data-panel=field] > div").forEach((half, side) => {
      const { portrait } = sides[side]
      if (!portrait) return
      const picture = one(half, ".portrait", SVGElement)
      drawPortrait(picture, portrait)
      picture.ariaLabel = portraitTitle(portrait)
      setText(one(half, ".portrait-title"), picture.ariaLabel)
    })
  }

  /** @param {Frame[]} sides */
  #showCorrelators(sides) {
    const width = one(this.page, "#correlator-plots").offsetWidth
    const isExact = showCorrelators(this.plots.correlators, sides, width)
    this.hasExactCorrelator = isExact
    setText(one(this.page, "#intro p"), this.#introduction())
    one(this.page, "#correlator-legend").replaceChildren(
      ...correlatorKeys(this.methods, isExact, this.hides("exact")).map(keyElement),
    )
    const title = isExact
      ? "Difference from the exact value"
      : `Difference: ${this.methods[1]} minus ${this.methods[0]}`
    setText(one(this.page, "#difference-title"), `${title}, with its error`)
  }
}
