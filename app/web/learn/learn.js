// The Learn tab: one lesson at a time, beside the live plots.

import { chaptersOf, isDone, menuGroups, wayOn, whereabouts } from "./chapters.js"
import { all, element, one, setText, typesetHtml } from "../frame/dom.js"
import { createBookmark } from "./place.js"
import { forgetProgress, progressIn, record } from "./progress.js"
import { createPrediction } from "./prediction.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { LessonView, Reply, SetupView } from "../connection/messages.d.ts" */

/**
 * Whether the student has moved on to the experiment that shows the answer, or to a later one.
 * @param {LessonView} lesson
 * @param {number | null} running
 */
function isPastTheQuestion({ prediction }, running) {
  if (!prediction || !running) return false // The first experiment starts without being asked for.
  return running >= prediction.experiment
}

/** @param {HTMLElement} page @param {Connection} connection */
export function createLessons(page, connection) {
  const menu = one(page, "#lessons", HTMLSelectElement)
  const [previous, next] = ["#previous-lesson", "#next-lesson"].map((id) =>
    one(page, id, HTMLButtonElement)
  )
  const prose = one(page, "#prose")
  const solution = element("p", { id: "solution", role: "status" })
  /** @type {LessonView[]} */
  let lessons = []
  /** @type {LessonView | null} */
  let shown = null
  let skipQuestion = () => {} // That of the latest lesson with a prediction.
  const returnToPlace = createBookmark(page)
  /** @type {LessonView | null} */
  let inSight = null
  const endWatcher = new IntersectionObserver((entries) => {
    if (!shown || !entries.some((end) => end.isIntersecting && end.target.isConnected)) return
    record(shown.name, { done: true })
    showProgress()
  })

  /** A lesson that is done opens at its top again. @param {string} name */
  function open(name) {
    if (progressIn(name).done) record(name, { place: 0 })
    connection.send("experiment", name, 0)
  }

  /** @param {number} number */
  const run = (number) => shown && connection.send("experiment", shown.name, number)

  /** @param {string} kind */
  function openJob(kind) {
    connection.send("set", { tab: "tune" })
    all(page, ".steps button", HTMLButtonElement).find(({ value }) => value === kind)?.click()
  }

  menu.onchange = () => open(menu.value)
  previous.onclick = () => open(lessons[menu.selectedIndex - 1].name)
  next.onclick = () => open(lessons[menu.selectedIndex + 1].name)
  const afresh = one(page, "#progress", HTMLDetailsElement)
  afresh.ontoggle = () => afresh.open && afresh.scrollIntoView({ block: "nearest" })
  one(afresh, "button").onclick = () => {
    forgetProgress()
    afresh.open = false
    shown = inSight = null
    returnToPlace(null)
    open(lessons[0].name)
  }
  prose.addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null
    const [, kind, target] = link?.getAttribute("href")?.match(/^#(run|lesson|job):(.*)/) ?? []
    if (!kind) return
    event.preventDefault()
    if (kind === "run") run(Number(target))
    else if (kind === "job") openJob(target)
    else open(decodeURIComponent(target))
  })

  /** @param {Reply} reply @param {SetupView} setup */
  return (reply, setup) => {
    lessons = reply.lessons ?? lessons
    const lesson = lessons.find(({ name }) => name === setup.page.lesson) ?? lessons.at(0)
    if (!lesson || !(reply.setup || reply.lessons)) return
    if (lesson !== shown) showLesson(lesson)
    markExperiment(setup.experiment)
    showSolution(lesson, setup)
    if (isPastTheQuestion(lesson, setup.experiment)) skipQuestion()
    const read = setup.page.tab === "learn" ? lesson : null
    if (read !== inSight) returnToPlace(read?.name ?? null)
    inSight = read
  }

  function showProgress() {
    const groups = menuGroups(chaptersOf(lessons))
    const texts = groups.map((group) => group.textContent).join("")
    if (texts !== menu.textContent) menu.replaceChildren(...groups) // Or an open menu would close.
    menu.value = shown?.name ?? ""
    const count = lessons.filter(isDone).length
    setText(one(page, "#progress span"), `You have done ${count} of ${lessons.length} lessons.`)
  }

  /** @param {LessonView} lesson @param {SetupView} setup */
  function showSolution({ solutions_html }, { experiment, page: { judged } }) {
    const wasHidden = !solution.hasChildNodes()
    const html = judged && experiment !== null ? solutions_html[experiment] : null
    solution.innerHTML = html ?? "" // The server rendered and cleaned it.
    if (html && wasHidden) solution.scrollIntoView({ block: "nearest" })
  }

  /** @param {number | null} running */
  function markExperiment(running) {
    for (const [number, button] of all(page, "#experiments button").entries()) {
      button.ariaPressed = `${number === running}`
    }
    for (const link of all(prose, "a[href^='#run:']")) {
      link.ariaCurrent = `${link.getAttribute("href") === `#run:${running}`}`
    }
  }

  /** @param {LessonView} lesson */
  function showLesson(lesson) {
    shown = lesson
    const chapters = chaptersOf(lessons)
    showProgress()
    previous.disabled = lesson === lessons[0]
    next.disabled = lesson === lessons.at(-1)
    setText(one(page, "#whereabouts"), whereabouts(chapters, lesson))
    one(page, "#question").replaceChildren(...typesetHtml(lesson.question_html))
    const buttons = lesson.labels_html.map((label, number) =>
      element(
        "button",
        { hidden: !lesson.has_button[number], onclick: () => run(number) },
        ...typesetHtml(label),
      )
    )
    one(page, "#experiments").replaceChildren(...buttons)
    one(page, "#jacobian").hidden = !lesson.switches_jacobian
    prose.innerHTML = lesson.html // The server rendered and cleaned it.
    // A map's cells open beside the lesson, and show the parts that its last experiment shows.
    const place = { lesson: lesson.name, experiment: `${lesson.experiments.length}` }
    prose.dataset.place = `${new URLSearchParams(place)}`
    prose.prepend(solution)
    const { prediction } = lesson
    if (prediction) {
      const { parts, skip } = createPrediction(
        lesson.name,
        prediction,
        () => run(prediction.experiment),
      )
      prose.append(...parts)
      skipQuestion = skip
    }
    const end = wayOn(chapters, lesson, open)
    prose.append(end)
    endWatcher.disconnect()
    endWatcher.observe(end)
  }
}
