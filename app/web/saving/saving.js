// The Save menu: pictures of the plots in sight, the correlators' numbers, a site and the link.

import { closeWhenLeft, copyAndTell, element, one, setText, typeset } from "../frame/dom.js"
import { offerFile } from "../connection/files.js"
import { pictureFile } from "./pictures.js"
import { picturesInSight } from "./slides.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { LiveView } from "../explore/live.js" */
/** @import { Reply } from "../connection/messages.d.ts" */

/** @param {string} name */
function fileName(name) {
  const words = name.split(/[.,]/)[0].normalize("NFKC").toLowerCase().match(/[\p{L}\p{N}]+/gu)
  return ["ergoscope", ...words ?? []].join("-")
}

/**
 * @param {LiveView} live
 * @param {Connection} connection
 * @param {boolean} served A notebook's URL is not ours.
 * @returns {(reply: Reply) => void}
 */
export function createSaveMenu(live, connection, served) {
  const menu = one(live.page, "#save", HTMLDetailsElement)
  const list = one(menu, "ul")
  const said = one(menu, "[role=status]")
  const link = one(menu, ".link input", HTMLInputElement)
  const publish = one(menu, ".site button", HTMLButtonElement)
  const asSlide = one(menu, "[type=checkbox]", HTMLInputElement)
  /** @type {Record<string, string>} */
  let palette = {}
  /** @type {string | undefined} */
  let listed

  /** @param {number} index @param {string} format */
  async function save(index, format) {
    const picture = picturesInSight(live)[index] // As it is now, not as when the menu opened.
    said.textContent = "Drawing…"
    try {
      if (!picture) throw new Error("the plot is not drawn yet")
      const file = await pictureFile(picture, format, palette, asSlide.checked)
      offerFile(`${fileName(picture.name)}.${format}`, file)
      said.textContent = ""
    } catch (error) {
      said.textContent = `The picture could not be saved: ${
        error instanceof Error ? error.message : error
      }.`
    }
  }

  /** @param {string} name @param {Record<string, () => void>} actions By their format. */
  function row(name, actions) {
    const buttons = Object.entries(actions).map(([format, onclick]) =>
      element("button", { ariaLabel: `Save ${name} as ${format}`, onclick }, format)
    )
    return element("li", {}, element("span", {}, ...typeset(name)), ...buttons)
  }

  function fill() {
    if (link.value !== location.href) link.value = location.href // Or it loses its selection.
    const names = picturesInSight(live).map(({ name }) => name.split(". ")[0])
    const hidesAnswers = live.hides("verdict") || live.hides("exact") // The CSV holds both.
    const hasMap = live.view === "tune" && live.page.querySelector(".job:not([hidden]) .safety-map")
    const instead = hasMap
      ? "A finished map has its own Save as HTML."
      : "There is no plot here yet."
    const listing = [...names, hidesAnswers, instead].join("\n")
    if (listing === listed) return
    listed = listing
    const rows = names.map((name, index) =>
      row(name, { PNG: () => save(index, "png"), SVG: () => save(index, "svg") })
    )
    one(menu, ".site").hidden = !rows.length
    const hasServer = !connection.model.recorded
    if (rows.length && live.view === "correlators" && !hidesAnswers && hasServer) {
      const CSV = () => connection.send("download", "correlators", "ergoscope-correlators.csv")
      rows.push(row("Their numbers", { CSV }))
    }
    list.replaceChildren(...(rows.length ? rows : [row(instead, {})]))
  }

  one(menu, ".link").hidden = !served
  one(menu, ".link button").onclick = async () => {
    link.value = location.href
    said.textContent = await copyAndTell(link, "link")
  }
  menu.ontoggle = () => {
    said.textContent = ""
    if (menu.open) fill()
  }
  closeWhenLeft(menu, live.page)
  publish.onclick = () => connection.send("publish")

  return (reply) => {
    palette = reply.menus?.palette ?? palette
    const { publishing } = reply
    publish.disabled = publishing !== undefined
    setText(publish, publishing === undefined ? "ZIP" : `${Math.round(100 * publishing)}%`)
    if (menu.open) fill()
  }
}
