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

  for (const node of [page, text]) {
    node.addEventListener("scroll", () => {
      if (reading === null || node !== scroller() || !text.offsetHeight) return
      record(reading, { place: node.scrollTop * text.offsetWidth })
    })
  }

  return async (lesson) => {
    reading = null
    wanted = lesson
    if (lesson === null) return
    await Promise.allSettled(all(text, "img", HTMLImageElement).map((image) => image.decode()))
    if (wanted !== lesson) return
    scroller().scrollTop = (progressIn(lesson).place ?? 0) / text.offsetWidth
    reading = lesson
  }
}
