// The menu of named lattices, and the drawing, in which a click picks a site to plot.

import { fillSelect, showInBox, textBox } from "./controls.js"
import { one, svgElement } from "../frame/dom.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Menus, Options, Pair, Reply, SetupView } from "../connection/messages.d.ts" */

/** @param {HTMLElement} page @param {Connection} connection @returns {(reply: Reply) => void} */
export function createLatticeMenu(page, connection) {
  const menu = one(page, "#families select", HTMLSelectElement)
  /** @type {Menus["lattices"]} */
  let families = []
  const choose = (/** @type {string} */ text) =>
    connection.send("lattice", menu.value.replace("{}", text))
  menu.onchange = () => choose(families.find(([name]) => name === menu.value)?.[2] ?? "")
  const size = textBox(choose, one(page, "#families input", HTMLInputElement))

  return ({ menus, setup }) => {
    families = menus?.lattices ?? families
    if (!setup) return
    const name = setup.lattice?.named ? setup.lattice.name : ""
    const sizeText = name.split(":")[1] ?? ""
    const family = sizeText ? name.replace(sizeText, "{}") : name
    /** @type {Options} */
    const options = families.map(([name, title]) => [name, title])
    fillSelect(
      menu,
      [["", "Choose a lattice…"], ...options],
      families.some(([each]) => each === family) ? family : "",
    )
    menu.options[0].hidden = true
    size.hidden = !sizeText
    showInBox(size, sizeText)
  }
}

const FAR_BOND = 1.9 // In usual bonds. One that is twice as long would pass through a site.

/** @type {(from: number[], to: number[]) => number} */
const distance = ([x, y], [u, v]) => Math.hypot(x - u, y - v)

/** @param {number[][]} places */
function smallestGap(places) {
  let gap = Infinity
  places.forEach((place, site) => {
    for (let other = 0; other < site; other++) gap = Math.min(gap, distance(place, places[other]))
  })
  return gap
}

/**
 * Bonds far longer than the rest, as across a periodic boundary, curve past the sites between.
 * @param {Pair[]} bonds
 * @param {number[][]} places
 * @param {number} bend
 */
function bondPaths(bonds, places, bend) {
  const lengths = bonds.map(([from, to]) => distance(places[from], places[to]))
  const usual = [...lengths].sort((a, b) => a - b)[Math.floor(lengths.length / 2)]
  let near = ""
  let far = ""
  bonds.forEach(([from, to], index) => {
    const [x, y] = places[from]
    const [u, v] = places[to]
    const aside = bend / lengths[index]
    if (lengths[index] < FAR_BOND * usual) {
      near += `M${x},${y}L${u},${v}`
    } else {
      const bendX = (x + u) / 2 + (v - y) * aside
      const bendY = (y + v) / 2 - (u - x) * aside
      far += `M${x},${y}Q${bendX},${bendY} ${u},${v}`
    }
  })
  return [svgElement("path", { d: far, class: "far" }), svgElement("path", { d: near })]
}

/**
 * @param {HTMLElement} page
 * @param {Connection} connection
 * @returns {(setup: SetupView) => void}
 */
export function createLattice(page, connection) {
  const figure = one(page, "#lattice")
  const drawing = one(figure, "svg", SVGSVGElement)
  const caption = one(figure, "figcaption")
  let nextAxis = "site_x"

  /** @param {number} site */
  function pick(site) {
    connection.send("set", { [nextAxis]: site })
    nextAxis = nextAxis === "site_x" ? "site_y" : "site_x"
  }

  return ({ lattice, page: { axes, site_x, site_y } }) => {
    figure.hidden = !lattice
    page.classList.toggle("without-lattice", !lattice)
    if (!lattice) return
    const count = lattice.places.length
    const reach = (/** @type {number} */ axis) =>
      Math.max(...lattice.places.map((place) => Math.abs(place[axis])), 1e-9)
    const room = count > 4 ? { x: 100, y: 52 } : { x: 24, y: 20 } // A few sites stay close.
    const scale = Math.min(room.x / reach(0), room.y / reach(1))
    const places = lattice.places.map(([x, y]) => [x * scale, -y * scale])
    // The more sites, the smaller they are, and no two touch.
    const radius = Math.min(10, Math.max(2, 38 / Math.sqrt(count)), 0.42 * smallestGap(places))
    drawing.style.setProperty("--fine", `${Math.min(1, radius / 4)}`)
    const height = 2 * (reach(1) * scale + 1.3 * radius + 3)
    drawing.setAttribute("viewBox", `-115 ${-height / 2} 230 ${height}`)
    const sites = places.map(([x, y], site) => {
      const plotted = axes === "sites" && (site === site_x || site === site_y)
      const node = svgElement(
        "g",
        {
          transform: `translate(${x} ${y})`,
          class: plotted ? "plotted" : "",
          role: "button",
          "aria-label": `Site ${site}`,
        },
        svgElement("title", {}, `Site ${site}`),
        svgElement("circle", { r: radius }),
        svgElement("text", { "font-size": 1.15 * radius }, radius > 6 ? `${site}` : ""),
      )
      node.onclick = () => pick(site)
      return node
    })
    drawing.replaceChildren(...bondPaths(lattice.bonds, places, 2.6 * radius), ...sites)
    const now = axes === "sites" ? `: now ${site_x} and ${site_y}` : ""
    const advice = count > 2 && !connection.model.recorded
      ? `Click a site to plot its Φ${now}.`
      : ""
    caption.textContent = `${lattice.summary}. ${advice} ${lattice.note ?? ""}`.trim()
  }
}
