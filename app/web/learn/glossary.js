// The glossary: one entry, or all. It opens by a click or a tap, since a phone cannot hover.

import { all, element, one, typeset } from "../frame/dom.js"
/** @import { Reply } from "../connection/messages.d.ts" */

/** The parts of the page that open an entry, by its key. Lessons and entries have links. */
const OPENERS = {
  acceptance: ".numbers :is(.hmc, .radial)",
  "energy-error": ".energy-error dl",
  barrier: ".numbers .crossings",
  "tau-int": ".numbers .tau, #tau-title",
  speed: ".numbers .speed",
  error: ".numbers :is(.mean, .exact), #mean-title",
  tempered: "[data-slider][data-sets$=heat] b",
  tail: ".numbers .outside",
  radial: "[data-slider=parameter] b",
  "n-md": "[data-slider=n_md] b",
  beta: "[data-slider][data-sets=beta] b",
  charge: "[data-panel=field] h3",
  correlator: "#correlator-plots h3",
}

/** @param {Element} clicked */
function keyAt(clicked) {
  // A link with a colon leads to an experiment or a lesson.
  const link = clicked.closest(":is(#prose, #glossary) a[href^='#']:not([href*=':'])")
  if (link) return link.getAttribute("href")?.slice(1)
  return Object.entries(OPENERS).find(([, selector]) => clicked.closest(selector))?.[0]
}

/** @param {HTMLElement} page */
export function createGlossary(page) {
  const dialog = one(page, "#glossary", HTMLDialogElement)
  const list = one(dialog, "dl")
  const showAll = one(dialog, "#all-terms")

  /** @param {string} [key] Without a known one, all entries show. */
  function open(key) {
    const entries = all(list, ":scope > div")
    const asked = entries.find((entry) => entry.dataset.term === key)
    for (const entry of entries) entry.hidden = Boolean(asked) && entry !== asked
    showAll.hidden = !asked
    if (!dialog.open) dialog.showModal()
    list.scrollTop = 0
    list.focus()
  }

  page.addEventListener("click", (event) => {
    const key = event.target instanceof Element && keyAt(event.target)
    if (!key) return
    event.preventDefault()
    open(key)
  })
  one(page, "#open-glossary").onclick = showAll.onclick = () => open()
  one(dialog, "#close-glossary").onclick = () => dialog.close()
  dialog.onclick = ({ target }) => target === dialog && dialog.close() // On the backdrop.
  dialog.onkeydown = (event) => event.stopPropagation() // Keys scroll it, and leave the chains be.

  /** @param {Reply} reply */
  return ({ glossary }) => {
    if (!glossary) return
    list.replaceChildren(...glossary.map(({ key, title, html }) => {
      const text = element("dd", { innerHTML: html }) // The server rendered and cleaned it.
      const entry = element("div", {}, element("dt", {}, ...typeset(title)), text)
      entry.dataset.term = key
      return entry
    }))
  }
}
