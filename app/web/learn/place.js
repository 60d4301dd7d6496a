// The place in a lesson's text, to which the reader returns.

import { all, one } from "../frame/dom.js"
import { progressIn, record } from "./progress.js"

/**
 * @param {HTMLElement} page
 * @returns {(lesson: string | null) => void} To be told which lesson's text has come into sight.
 */
export function createBookmark(page) {
  const text = one(page, "#lesson-text")
  // On a small screen the whole page scrolls.
  const scroller = () => (getComputedStyle(text).overflowY === "visible" ? page : text)
  /** @type {string | null} */
  let wanted = null
  /** @type {string | null} Until the place is found again, scrolling is not the reader's doing. */
  let reading = null

  /** @type {number | null} Where we have scrolled to, for as long as the reader stays there. */
  let restored = null

  function restore() {
    if (reading === null || !text.offsetWidth) return
    scroller().scrollTop = (progressIn(reading).place ?? 0) / text.offsetWidth
    restored = scroller().scrollTop
  }

  // The formulas' font comes later, and changes the text's height.
  new ResizeObserver(() => restored !== null && restore()).observe(one(page, "#prose"))
  for (const node of [page, text]) {
    node.addEventListener("scroll", () => {
      if (reading === null || node !== scroller() || !text.offsetHeight) return
      if (node.scrollTop === restored) return
      restored = null
      record(reading, { place: node.scrollTop * text.offsetWidth })
    })
  }

  return async (lesson) => {
    reading = null
    wanted = lesson
    if (lesson === null) return
    await Promise.allSettled(all(text, "img", HTMLImageElement).map((image) => image.decode()))
    if (wanted !== lesson) return
    reading = lesson
    restore()
  }
}
