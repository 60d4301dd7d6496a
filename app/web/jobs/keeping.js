// The key under which the server keeps this tab's jobs and files, and its word when they are gone.
// The tab holds its own key. The browser holds the latest too, for when the tab has been closed.

import { all, element } from "../frame/dom.js"
import { overReload } from "../frame/history.js"
/** @import { Reply } from "../connection/messages.d.ts" */

const NAME = `ergoscope-work:${location.pathname}`
/** @type {string | undefined} */
let unstored = overReload("key", () => unstored)

/** A browser may forbid storage, and then only a reload keeps the key. @param {() => string | null | void} use */
function attempt(use) {
  try {
    return use() ?? ""
  } catch {
    return ""
  }
}

/** @returns {[own: string, latest: string]} */
export function heldKeys() {
  const own = unstored ?? attempt(() => sessionStorage.getItem(NAME))
  return [own, attempt(() => localStorage.getItem(NAME))]
}

/** @param {string} key */
function hold(key) {
  attempt(() => sessionStorage.setItem(NAME, key))
  attempt(() => localStorage.setItem(NAME, key))
  unstored = attempt(() => sessionStorage.getItem(NAME)) === key ? undefined : key
}

/** Once its loss has been read, a key is of no more use. */
function forgetKey() {
  const [own, latest] = heldKeys()
  unstored = undefined
  attempt(() => sessionStorage.removeItem(NAME))
  if (!own || own === latest) attempt(() => localStorage.removeItem(NAME))
}

/** @param {HTMLElement} page @returns {(reply: Reply) => void} */
export function createKeeping(page) {
  let key = ""
  const losses = all(page, ".job .stage").map((stage) => {
    const dismiss = element("button", { ariaLabel: "Dismiss", onclick: onDismiss }, "×")
    const loss = element("div", { className: "loss", hidden: true }, element("p"), dismiss)
    stage.prepend(loss)
    return loss
  })
  const promises = all(page, ".job .guide").map((guide) =>
    guide.appendChild(element("p", { className: "note promise" }))
  )

  /** @param {string} text */
  function showLoss(text) {
    for (const loss of losses) {
      loss.hidden = !text
      loss.children[0].textContent = text
    }
  }

  function onDismiss() {
    showLoss("")
    if (!key) forgetKey()
  }

  return ({ kept, announced, progress = {} }) => {
    if (kept) {
      key = kept.key
      showLoss(kept.loss)
      for (const promise of promises) promise.textContent = kept.promise
    } else if (announced) showLoss("")
    // Of several tabs, the one that was last at work is the one that a new tab goes on with.
    if (key && (kept || announced || Object.keys(progress).length)) hold(key)
  }
}
