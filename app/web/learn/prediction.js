// A lesson's question with its answers, and the text that waits until one is chosen.

import { element } from "../frame/dom.js"
import { progressIn, record } from "./progress.js"
/** @import { PredictionView } from "../connection/messages.d.ts" */

/**
 * The server rendered and cleaned all of the HTML here.
 * @param {string} lesson Its name.
 * @param {PredictionView} prediction
 * @param {() => void} runExperiment Starts the one that shows the answer.
 */
export function createPrediction(lesson, prediction, runExperiment) {
  const { chosen = [], revealed } = progressIn(lesson)
  const rest = element("div", { innerHTML: prediction.html_after, hidden: true })
  const skip = element("button", { className: "skip", onclick: goOn }, "Skip")
  let hasRun = chosen.length > 0

  function reveal() {
    rest.hidden = false
    skip.hidden = true
    record(lesson, { revealed: true })
  }

  function goOn() {
    reveal()
    if (!hasRun) runExperiment()
    hasRun = true
  }

  const answers = prediction.answers.map(({ html, why, right }) => {
    const button = element("button", { innerHTML: html, ariaExpanded: "false" })
    const outcome = element("p", { role: "status" })
    const answer = element("div", { className: "answer" }, button, outcome)
    answer.dataset.right = `${right}`

    function showOutcome() {
      answer.classList.add(right ? "is-right" : "is-wrong")
      button.ariaExpanded = "true"
      outcome.replaceChildren(
        element("b", {}, right ? "Yes. " : "No. "),
        element("span", { innerHTML: why }),
      )
    }

    if (chosen.includes(html)) showOutcome()
    button.onclick = () => {
      showOutcome()
      record(lesson, { chosen: [...new Set(progressIn(lesson).chosen).add(html)] })
      goOn()
      answer.scrollIntoView({ block: "nearest" })
    }
    return answer
  })

  const question = element(
    "p",
    {},
    element("b", {}, "Predict. "),
    element("span", { innerHTML: prediction.question }),
  )
  const box = element("div", { id: "prediction", role: "group", ariaLabel: "Prediction" })
  box.append(question, ...answers, skip)
  if (revealed) reveal()
  return { parts: [box, rest], skip: reveal }
}
