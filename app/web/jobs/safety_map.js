// The map of where plain HMC is safe. The server draws it, and each of its cells is a link.

import { all, element } from "../frame/dom.js"
/** @import { Connection } from "../connection/connection.js" */

/** Cells that were there before stay, and so keep the focus. @param {HTMLElement} host @param {string} html */
export function showMap(host, html) {
  const fresh = element("div", { innerHTML: html }) // The server escaped all text in it.
  const [before, after] = [host, fresh].map((map) => all(map, ".map-cell"))
  const [oldAxes, newAxes] = [host, fresh].map((map) =>
    all(map, ".map-x, .map-y, .map-x-name, .map-y-name").map((label) => label.outerHTML).join()
  )
  if (!html || oldAxes !== newAxes) return host.replaceChildren(...fresh.childNodes)
  after.forEach((cell, index) => {
    const old = before[index]
    if (old.title === cell.title && old.getAttribute("href") === cell.getAttribute("href")) {
      old.className = cell.className // A new neighbour may have moved the border.
    } else {
      cell.classList.toggle("arrived", cell.matches("a"))
      cell.onanimationend = () => cell.classList.remove("arrived")
      old.replaceWith(cell)
    }
  })
  all(host, ".map-legend")[0].replaceWith(...all(fresh, ".map-legend"))
}

/** A click on a cell, in a job or a lesson, opens its link in this page. @param {HTMLElement} page @param {Connection} connection */
export function listenToMaps(page, connection) {
  page.addEventListener("click", (event) => {
    const cell = event.target instanceof Element ? event.target.closest("a.map-cell") : null
    const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey
    if (!cell || (wantsNewTab && page.classList.contains("served"))) return
    event.preventDefault()
    for (const other of all(page, ".map-cell")) other.ariaCurrent = other === cell ? "true" : null
    const place = cell.closest("[data-place]")?.getAttribute("data-place") // That of a lesson.
    connection.send("revisit", [cell.getAttribute("href"), place].filter(Boolean).join("&"))
  })
}
