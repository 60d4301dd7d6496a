// Answers the page's questions from recordings, as the server's Visit answers them from chains.

import { Catalogue, LOOKS } from "./catalogue.js"
import { PANELS, Reel } from "./reel.js"
/** @import { Core, Load, Take } from "./site.d.ts" */
/** @import { Action, Question, Reply, SceneView, Values } from "../connection/messages.d.ts" */

const IDLE_MS = 1000
const KEPT_CHUNKS = 16 // So that a slider goes back and forth without loading again.
const NEEDS_THE_LIVE_PAGE = "This step needs the live page. Choose “Run it live” at the top."

/** @type {Map<string, boolean>} */
const SWITCHES = new Map([["true", true], ["1", true], ["false", false], ["0", false]])

export class Replay {
  /** @type {Map<string, ReturnType<Load>>} */
  #chunks = new Map()
  /** @type {{take: Take, shown: Take, reel: Reel, scene: SceneView} | undefined} */
  #now // `shown` is the take itself, or its twin once the student has judged the chains.
  /** @type {Values} */
  #looks = {}
  /** @type {Map<string, unknown>} What the page has. A part is new if it is another value. */
  #sent = new Map()
  /** @type {string | undefined} */
  #font
  /** @type {Reply} The one that is being written. */
  #reply = { wait: 0 }

  /** @param {Core} core @param {Load} load @param {string} licences */
  constructor(core, load, licences) {
    this.core = core
    this.load = load
    this.licences = licences
    this.catalogue = new Catalogue(core)
  }

  /** @param {Question} question @returns {Promise<Reply>} */
  async answer({ actions = [], groups = [], afresh }) {
    const reply = this.#reply = /** @type {Reply} */ ({ wait: IDLE_MS })
    if (afresh) this.#sent.clear()
    for (const action of actions) {
      try {
        await this.#act(action)
      } catch (error) {
        const why = error instanceof Error ? error.message : error
        reply.problems = [`The recording could not be loaded, since ${why}. Reload the page.`]
        this.#sent.delete("setup")
      }
    }
    this.#addPage(groups)
    this.#addFrame(groups)
    return reply
  }

  /** @param {Action} action */
  async #act(action) {
    const now = this.#now
    if (action[0] === "open" || action[0] === "revisit") return await this.#open(action[1])
    if (action[0] === "experiment") {
      const take = this.catalogue.ofExperiment(action[1], action[2] + 1)
      const link = new URLSearchParams({ lesson: action[1] })
      if (!take) return this.#refuse(`That lesson needs the live page: ergoscope serve "?${link}"`)
      return await this.#begin(take, { present: this.#looks.present ?? false })
    }
    if (!now) return
    if (action[0] === "set") return await this.#set(action[1])
    if (action[0] === "reset") {
      await this.#show(now.take, this.#looks)
      this.#reply.restarted = true
    } else if (action[0] === "step") {
      await this.#set({ playing: false })
      now.reel.step()
    } else if (action[0] === "go_on") {
      await this.#set({ playing: true })
      now.reel.stop = Infinity
    } else this.#refuse()
  }

  #refuse(why = NEEDS_THE_LIVE_PAGE) {
    this.#reply.notes = [why]
    this.#sent.delete("setup") // So that the control shows its old value again.
  }

  /** @param {string} query */
  async #open(query) {
    const link = new URLSearchParams(query)
    const { take, unmet } = this.catalogue.ofLink(link)
    /** @type {Values} */
    const looks = {}
    for (const [name, text] of [...link].filter(([name]) => LOOKS.includes(name))) {
      const value = this.#look(take, name, text)
      if (value === undefined) unmet.push(name)
      else looks[name] = value
    }
    if (unmet.length) {
      this.#reply.notes = [
        `This site has no recording with that ${unmet.join(" and ")}, so it plays the nearest one.`,
      ]
    }
    await this.#begin(take, looks)
  }

  /** A link's value, unless it is a bad one. @param {Take} take @param {string} name @param {string} text */
  #look(take, name, text) {
    if (name === "below") return PANELS.includes(text) ? text : undefined
    if (name === "colour") {
      return new Map(take.setup.controls.colour.options).has(text) ? text : undefined
    }
    if (name !== "judged") return SWITCHES.get(text)
    const judgements = new Map(this.core.menus.judgements)
    const sides = text.split(",")
    return sides.length === 2 && sides.every((side) => judgements.has(side)) ? text : undefined
  }

  /** @param {Take} take @param {Values} looks */
  async #begin(take, looks) {
    await this.#show(take, looks)
    Object.assign(this.#reply, { restarted: true, asks_for_panel: take.asks_for_panel })
  }

  /** @param {Values} changes */
  async #set(changes) {
    for (const [name, value] of Object.entries(changes)) {
      if (!this.#now) return
      const { take, reel } = this.#now
      const sibling = this.catalogue.sibling(take, name, value)
      if (name === "judged") {
        await this.#show(take, { ...this.#looks, judged: value })
        Object.assign(this.#now.reel, { index: reel.index, stop: reel.stop }) // The same chains.
      } else if (LOOKS.includes(name)) {
        this.#looks = { ...this.#looks, [name]: value }
      } else if (sibling) {
        const { judged: _, ...looks } = this.#looks
        if (sibling !== take) await this.#show(sibling, looks)
      } else this.#refuse()
    }
  }

  /** From its start. Nothing changes unless it can be loaded. @param {Take} take @param {Values} looks */
  async #show(take, looks) {
    const shown = (looks.judged && take.revealed) || take
    const [states, scene] = await Promise.all([this.#chunk(shown.film), this.#chunk(shown.scene)])
    const reel = new Reel(states, shown.pace, shown.setup.page.stop ?? Infinity)
    this.#now = { take, shown, reel, scene }
    this.#looks = { ...looks }
  }

  /** @param {string} name */
  #chunk(name) {
    const chunks = this.#chunks
    const loading = chunks.get(name) ?? this.load(name)
    chunks.delete(name) // The one that was used last stands last.
    chunks.set(name, loading)
    if (chunks.size > KEPT_CHUNKS) chunks.delete([...chunks.keys()][0])
    loading.catch(() => chunks.delete(name))
    return loading
  }

  /** @param {string} key @param {unknown} [value] Without one, a part is new only once. */
  #isNew(key, value) {
    const isNew = !this.#sent.has(key) || this.#sent.get(key) !== value
    this.#sent.set(key, value)
    return isNew
  }

  /** The take's, with the visitor's looks. @param {Take} take */
  #setupOf(take) {
    const setup = structuredClone(take.setup)
    const link = new URLSearchParams(setup.query)
    // The live page's link leaves out a default, but here that tells a take from its siblings.
    for (const name of Object.keys(take.values)) {
      if (name in take.link) link.set(name, take.link[name])
    }
    for (const [name, value] of Object.entries(this.#looks)) {
      if (name in setup.controls) setup.controls[name].value = value
      if (value !== new Map(Object.entries(setup.page)).get(name) || link.has(name)) {
        link.set(name, `${value}`)
      }
    }
    Object.assign(setup.page, this.#looks)
    return { ...setup, query: `${link}` }
  }

  /** @param {string[]} groups */
  #addPage(groups) {
    const reply = this.#reply
    const { menus, glossary, lessons, documents } = this.core
    if (this.#isNew("menus")) Object.assign(reply, { menus, glossary })
    if (!this.#now) return
    if (lessons.length && this.#isNew("lessons")) reply.lessons = lessons
    if (this.#isNew("setup", this.#looks)) {
      reply.setup = this.#setupOf(this.#now.shown)
      reply.recording = { command: this.#now.take.command, licences: this.licences }
    }
    const fresh = groups.filter((group) => group in documents && this.#isNew(group))
    reply.documents = Object.fromEntries(fresh.map((group) => [group, documents[group]]))
    // The font waits until the first points have come. Formulas are legible without it.
    if (this.#sent.has("groups") && this.#isNew("font")) {
      this.load("font").then((font) => (this.#font = font), () => {})
    }
    reply.math_font = this.#font
    this.#font = undefined
  }

  /** @param {string[]} groups */
  #addFrame(groups) {
    if (!this.#now || !groups.length) return
    const reply = this.#reply
    const { shown, reel, scene } = this.#now
    // What is drawn of a scene depends on the parts that are hidden.
    if (this.#isNew("scene", `${shown.scene} ${shown.setup.hidden}`)) {
      reply.scene = scene
      reel.forgetSent()
    }
    const isPlaying = this.#looks.playing ?? shown.setup.page.playing
    const isMoving = () => Boolean(isPlaying) && !reel.isAtStop && !reel.isAtEnd
    if (isMoving()) reply.wait = Math.ceil(reel.play(performance.now()))
    if (this.#isNew("groups", `${groups}`) || reply.setup || reel.hasNews) {
      reply.sides = reel.frames(groups, !(isPlaying && reel.isFast))
      reply.iterations = reel.state.iterations
    }
    reply.status = {
      phase: "ready",
      error: null,
      empty: false,
      minutes: 0,
      seeking: false,
      stopped: reel.isAtStop,
      unfinished: isMoving() && reel.state.iteration < reel.stop && reel.stop < Infinity,
      ended: reel.isAtEnd,
      flowing: isMoving() && reel.isFast,
    }
  }
}
