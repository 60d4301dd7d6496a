// Presenting: the open plots in large type, and the keys that a lecturer uses.

import { one } from "./dom.js"
import { revealAnswer } from "../explore/diagnosis.js"
import { caption, layOut, slidesOf, wordsOf } from "./lecture.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { LessonView, Reply, SetupView } from "../connection/messages.d.ts" */
/** @import { Slide } from "./lecture.js" */

/** @type {Record<string, number>} These are the keys that a clicker sends. */
const DIRECTIONS = { PageDown: 1, PageUp: -1 }

export class Presenting {
  /** @type {LessonView[]} */
  #lessons = []
  /** @type {Slide[]} Those of the whole course, in order. */
  #slides = []
  /** @type {Slide | undefined} There is one if a lesson is open. */
  #slide

  /** @param {HTMLElement} page @param {Connection} connection */
  constructor(page, connection) {
    this.page = page
    this.connection = connection
    one(page, "#present").onclick = one(page, "#stop-presenting").onclick = () => this.#toggle()
    new ResizeObserver(() => this.#layOut()).observe(page)
  }

  get #isOn() {
    return this.page.classList.contains("presenting")
  }

  get #showsChains() {
    const { view } = this.page.dataset
    const hasCorrelators = !one(this.page, "#correlators").classList.contains("absent")
    return view === "explore" || (view === "correlators" && hasCorrelators)
  }

  #toggle() {
    const present = !this.#isOn
    this.connection.send("set", this.#showsChains ? { present } : { present, tab: "explore" })
  }

  /** @param {number} direction */
  #turn(direction) {
    const before = this.#slide
    const slide = before && this.#slides[this.#slides.indexOf(before) + direction]
    if (!slide) return
    this.#showSlide(slide) // At once, since the next key may come before the answer.
    const isSame = slide.lesson === before.lesson && slide.experiment === before.experiment
    // An experiment may have run behind the words, and the room is to see it from its start.
    const isComingUp = slide.kind === "experiment" && direction > 0
    const hidesAgain = slide.kind === "experiment" && before.kind === "solution"
    if (!isSame || isComingUp || hidesAgain) {
      this.connection.send("experiment", slide.lesson.name, slide.experiment)
      this.connection.send("set", { playing: true }) // A clicker has no key for that.
    }
    if (slide.kind === "solution") revealAnswer(this.page, this.connection)
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return
    const [focused] = event.composedPath()
    if (event.key in DIRECTIONS && this.#isOn && this.#slide) {
      event.preventDefault() // Or a slider that was just dragged would move.
      if (!event.repeat) this.#turn(DIRECTIONS[event.key])
      return
    }
    const owners = "input:not([type=range], [type=checkbox]), select, dialog *"
    if (event.repeat || (focused instanceof Element && focused.matches(owners))) return
    if (event.key.toLowerCase() === "p" || (event.key === "Escape" && this.#isOn)) this.#toggle()
  }

  /** @param {Reply} reply */
  show({ lessons, setup, sides, status, restarted }) {
    if (lessons) {
      this.#lessons = lessons
      this.#slides = slidesOf(lessons)
    }
    if (restarted || status?.flowing) this.page.classList.remove("stepping")
    if (sides?.some(({ plane }) => plane?.moves.length)) this.page.classList.add("stepping")
    if (!setup) return
    const wasOn = this.#isOn
    this.page.classList.toggle("presenting", setup.page.present && this.#showsChains)
    const isAboutToReveal = this.#slide?.kind === "solution" && this.connection.isAboutTo("set")
    if (this.connection.isAboutTo("experiment") || isAboutToReveal) return
    const fitting = this.#slidesFor(setup)
    if (wasOn && this.#isOn && this.#slide && fitting.includes(this.#slide)) return
    // A lesson begins with its question, unless its first experiment has been changed already.
    const kinds = ["experiment", "solution", ...(setup.experiment === 0 ? ["question"] : [])]
    this.#showSlide(fitting.find(({ kind }) => kinds.includes(kind)))
  }

  /** Those during which the open experiment runs. @param {SetupView} setup */
  #slidesFor({ page }) {
    if (page.tab !== "learn") return []
    const name = page.lesson ?? this.#lessons[0]?.name
    const slides = this.#slides.filter(({ lesson, experiment }) =>
      lesson.name === name && experiment === (page.experiment ?? 1) - 1
    )
    const solution = slides.findIndex(({ kind }) => kind === "solution")
    if (solution < 0) return slides
    return page.judged ? slides.slice(solution) : slides.filter(({ kind }) => kind !== "solution")
  }

  /** @param {Slide | undefined} slide */
  #showSlide(slide) {
    this.#slide = slide
    const shown = this.#isOn ? slide : undefined
    one(this.page, "#slide").dataset.kind = shown?.kind ?? ""
    one(this.page, "#slide > div").replaceChildren(...(shown ? wordsOf(shown, this.#lessons) : []))
    one(this.page, "#keys b").replaceChildren(...(shown ? caption(shown) : []))
    this.#layOut()
  }

  #layOut() {
    if (this.#isOn && this.#slide) layOut(this.page, one(this.page, "#slide"), this.#slide)
    else this.page.dataset.words = "none"
  }
}
