// What each side runs: how it differs from the other, and what its update does.

import { one, setText } from "../frame/dom.js"
/** @import { Control } from "../connection/messages.d.ts" */

/** By this, legends, tables and saved pictures name a side. @param {Control} menu Its update's. */
export function wholeHeading({ options, value, caption }) {
  return [new Map(options).get(`${value}`), caption].filter(Boolean).join(", ")
}

/**
 * Returns each side's whole heading.
 * @param {HTMLElement} page
 * @param {HTMLElement[]} cards
 * @param {Control[]} menus Those of the two sides' updates.
 */
export function showHeadings(page, cards, menus) {
  const [left, right] = menus
  setText(one(page, "#about-update"), right.note || left.note || "")
  menus.forEach(({ caption = "" }, side) => {
    setText(one(cards[side], ".difference"), caption.replaceAll(" = ", "\u00a0=\u00a0"))
  })
  return menus.map(wholeHeading)
}
