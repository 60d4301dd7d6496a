// The course as a lecture: the slides that a clicker goes through, and the words on them.

import { chaptersOf, whereabouts } from "../learn/chapters.js"
import { element, typeset, typesetHtml } from "./dom.js"
/** @import { LessonView, PredictionView } from "../connection/messages.d.ts" */

/**
 * @typedef {object} Slide
 * @property {"question" | "experiment" | "solution" | "vote" | "answer" | "end"} kind
 * @property {LessonView} lesson
 * @property {number} experiment The one that runs meanwhile, in sight or not.
 */

// Sizes of type, in units of the page's own.
const LARGEST_TYPE = 1.2
const LEAST_TYPE_UNDER_PLOTS = 0.85 // Words that need smaller type take the whole screen.
const LEAST_TYPE = 0.5 // Words that need smaller type scroll.
const SHRINKING = 0.95

/** @param {LessonView} lesson */
function slidesOfLesson(lesson) {
  /** @type {(kind: Slide["kind"], experiment: number) => Slide} */
  const slide = (kind, experiment) => ({ kind, lesson, experiment })
  const slides = [slide("question", 0)]
  for (const index of lesson.experiments.keys()) {
    const isPredicted = index === lesson.prediction?.experiment
    if (isPredicted) slides.push(slide("vote", Math.max(index - 1, 0)))
    slides.push(slide("experiment", index))
    if (lesson.solutions_html[index] !== null) slides.push(slide("solution", index))
    if (isPredicted) slides.push(slide("answer", index))
  }
  return slides
}

/** @param {LessonView[]} lessons @returns {Slide[]} */
export function slidesOf(lessons) {
  const slides = lessons.flatMap(slidesOfLesson)
  return [...slides, { ...slides[slides.length - 1], kind: "end" }]
}

/** The line at the foot of the screen. @param {Slide} slide */
export function caption({ kind, lesson: { title_html, labels_html }, experiment }) {
  if (kind === "question" || kind === "end") return []
  const title = element("span", {}, ...typesetHtml(title_html))
  if (kind === "vote" || labels_html.length === 1) return [title]
  const label = `, ${experiment + 1} of ${labels_html.length}: ${labels_html[experiment]}`
  return [title, element("span", {}, ...typesetHtml(label))]
}

/**
 * The server rendered and cleaned all of the HTML here.
 * @param {PredictionView} prediction
 * @param {boolean} isAnswered
 */
function ballot({ question, answers }, isAnswered) {
  const choices = answers.map(({ html, why, right }) => {
    const choice = element("li", {}, element("b", { innerHTML: html }))
    if (isAnswered) {
      choice.className = right ? "is-right" : "is-wrong"
      const outcome = element("strong", {}, right ? "Yes. " : "No. ")
      choice.append(element("p", {}, outcome, element("span", { innerHTML: why })))
    }
    return choice
  })
  return [element("h2", { innerHTML: question }), element("ol", {}, ...choices)]
}

/** @param {Slide} slide @param {LessonView[]} lessons */
export function wordsOf({ kind, lesson, experiment }, lessons) {
  if (kind === "experiment") return []
  if (kind === "solution") {
    return [element("p", { innerHTML: lesson.solutions_html[experiment] ?? "" })]
  }
  if (kind === "end") return [element("h2", {}, "This is the end of the course.")]
  if (kind !== "question" && lesson.prediction) return ballot(lesson.prediction, kind === "answer")
  return [
    element("p", {}, ...typeset(whereabouts(chaptersOf(lessons), lesson))),
    element("h3", {}, ...typesetHtml(lesson.title_html)),
    element("h2", {}, ...typesetHtml(lesson.question_html)),
  ]
}

/** Returns whether the words fit. @param {HTMLElement} host @param {number} least */
function shrinkToFit(host, least) {
  for (let size = LARGEST_TYPE; size >= least; size *= SHRINKING) {
    host.style.setProperty("--type", `${size}em`)
    if (host.scrollHeight <= host.clientHeight && host.scrollWidth <= host.clientWidth) return true
  }
  return false
}

/**
 * A vote and its answer stand under the plots, unless they are long or the plots would tell.
 * @param {HTMLElement} page
 * @param {HTMLElement} host It holds the slide's words.
 * @param {Slide} slide
 */
export function layOut(page, host, { kind, lesson, experiment }) {
  page.dataset.words = "none"
  if (kind === "experiment" || (kind === "solution" && !lesson.solutions_html[experiment])) return
  const tells = kind === "answer" || kind === "solution"
  if (tells || (kind === "vote" && experiment !== lesson.prediction?.experiment)) {
    page.dataset.words = "under"
    if (shrinkToFit(host, LEAST_TYPE_UNDER_PLOTS)) return
  }
  page.dataset.words = "over"
  shrinkToFit(host, LEAST_TYPE)
}
