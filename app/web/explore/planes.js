// The two scatter plots with their marginals, and the drawing of a single step.

import { Backdrop } from "./backdrop.js"
import { toTable, unpack, unpackColumns } from "../connection/columns.js"
import { one } from "../frame/dom.js"
import { embedPlots } from "../plots/embedding.js"
import { kickArrow } from "./kick.js"
import { Staging, stepTiming } from "./staging.js"
/** @import { MoveView, Pair, Plane, SceneView, SetupView } from "../connection/messages.d.ts" */

const BY_HMC = 1
const ITERATION = 4 // The column of a point that holds it.
const SECOND_CLICK_MS = 350
const FURTHEST_OUT = 3 // Zoom factors.
const FURTHEST_IN = 1000
const DRAG_PIXELS = 4 // A pointer that has moved further was panning, not clicking.
const FEW_POINTS = 300 // So few are drawn larger, and never faded.
const USUAL_PLOT_PIXELS = 390 // In a wider plot the points grow.
const MOST_MARKED_STEPS = 30 // The dots of more leapfrog steps would merge into a line.
const STRIP_SHARE = 0.8 // Of the height, over which the points of a single site are spread.
const FIRST_SECTOR_COLOUR = 3
const STEP_COLOURS = { hmc: "#111827", jump: "#0047d6", rejected: "#c81e1e", failed: "#b3001b" }
const WARMTH_COLOURS = [STEP_COLOURS.jump, "#4d3bc3", "#9b30b0", "#be2564", "#e11919"]

/**
 * A tempered trajectory, in stretches of one colour each. Returns rows like those of `paths`.
 * @param {number[]} xs
 * @param {number[]} ys
 * @param {Float32Array} warmth
 */
function warmStretches(xs, ys, warmth) {
  const colours = xs.map((_, i) =>
    WARMTH_COLOURS[Math.round(warmth[i] * (WARMTH_COLOURS.length - 1))]
  )
  const starts = [...colours.keys()].filter((i) => colours[i] !== colours[i - 1])
  return starts.map((start, n) => {
    const end = (starts[n + 1] ?? xs.length) + 1
    return [xs.slice(start, end), ys.slice(start, end), colours[start], 1.5, "solid"]
  })
}

/** @param {Float32Array} densities @param {Pair} range */
function histogramOutline(densities, [low, high]) {
  /** @param {number} index */
  const edge = (index) => low + ((high - low) * index) / densities.length
  const place = [low]
  const density = [0]
  densities.forEach((value, index) => {
    place.push(edge(index), edge(index + 1))
    density.push(value, value)
  })
  return { place: [...place, high], density: [...density, 0] }
}

/**
 * Whether there is a page to scroll: our own, or one around it. Then zooming needs Ctrl.
 * @param {Element | null} page
 */
export function wheelScrolls(page) {
  const standsAlone = page?.matches(".served") && self === top
  return !standsAlone || Boolean(page && page.scrollHeight > page.clientHeight)
}

export class Planes {
  /** @type {number[][][]} */
  clouds = [[], []].map(() => [[], [], [], [], []])
  /** @type {number[][][]} */
  landings = [[], []].map(() => [[], []])
  /** @type {number[][][]} */
  failures = [[], []].map(() => [[], []])
  look = { colour: "plain", probes: false }
  peaks = [0, 0]
  faded = false
  stagings = [new Staging(), new Staging()]
  timing = { jumpMs: 0, trajectoryMs: 0 }
  /** @type {SceneView} */
  scene = { axes: [], sectors: false, capacity: {}, strip: false, barriers: [], exact: null }

  /**
   * @param {string} json
   * @param {HTMLElement[]} cards
   * @param {(x: number, y: number) => void} onPlace
   */
  constructor(json, cards, onPlace) {
    const targets = cards.flatMap((card) =>
      [".top", ".scatter", ".right"].map((name) => one(card, name))
    )
    this.find = embedPlots(json, targets)
    this.cards = cards
    this.backdrops = cards.map((card, side) => new Backdrop(one(card, ".scatter"), this.find, side))
    cards.forEach((card, side) => this.#listen(one(card, ".scatter"), side, onPlace))
  }

  /**
   * @param {HTMLElement} host
   * @param {number} side
   * @param {(x: number, y: number) => void} onPlace
   */
  #listen(host, side, onPlace) {
    /** @type {PointerEvent | undefined} */
    let pressed
    let placing = 0 // A click waits, for it may be the first of two.
    host.addEventListener("pointerdown", (event) => {
      pressed = event
      clearTimeout(placing)
    })
    host.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && wheelScrolls(host.closest(".page"))) event.stopPropagation()
    }, { capture: true, passive: true })
    host.addEventListener("dblclick", () => this.fit())
    host.addEventListener("click", (event) => {
      if (!pressed || event.detail > 1) return
      if (Math.hypot(event.x - pressed.x, event.y - pressed.y) > DRAG_PIXELS) return
      const box = host.getBoundingClientRect()
      const plot = this.find(`scatter${side}`)
      const across = (event.x - box.left - plot.min_border_left) / plot.inner_width
      const up = (box.bottom - plot.min_border_bottom - event.y) / plot.inner_height
      /** @param {{start: number, end: number}} range @param {number} share */
      const at = ({ start, end }, share) => start + share * (end - start)
      const point = [at(plot.x_range, across), at(plot.y_range, up)]
      if (Math.min(across, up) >= 0) placing = setTimeout(onPlace, SECOND_CLICK_MS, ...point)
    })
  }

  get marksFailures() {
    return this.failures.some(([xs]) => xs.length > 0)
  }

  /** Half the side of the square that a plane of sites is. */
  get extent() {
    return this.scene.axes[1].range[1]
  }

  fit() {
    this.scene.axes.forEach(({ range: [start, end] }, index) => {
      const beyond = ((FURTHEST_OUT - 1) * (end - start)) / 2
      const range = this.find(`${"xy"[index]}_range`)
      // The limits go first, for Bokeh clamps a new start and end to those that it has.
      range.setv({
        bounds: [start - beyond, end + beyond],
        min_interval: (end - start) / FURTHEST_IN,
      })
      range.setv({ start, end })
    })
  }

  /** @param {SceneView} scene */
  showScene(scene) {
    this.scene = scene
    const { exact, strip } = scene
    const { find } = this
    const [[left, right], [bottom, top]] = scene.axes.map(({ range }) => range)
    /** @type {(string | number)[][]} */
    const picture = exact ? [[exact.picture, left, bottom, right - left, top - bottom]] : []
    find("density").data = toTable(["url", "x", "y", "w", "h"], picture)
    find("barriers").data = toTable(
      ["xs", "ys"],
      scene.barriers.map((line) => unpackColumns(line, 2)),
    )
    const [x, y] = exact ? exact.marginals.map((values) => [...unpack(values)]) : [[], []]
    find("exact_marginals").data = {
      x_place: x.map((_, i) => left + ((right - left) * (i + 0.5)) / x.length),
      y_place: y.map((_, i) => bottom + ((top - bottom) * (i + 0.5)) / y.length),
      x,
      y,
    }
    this.peaks = [x, y].map((values) => Math.max(0, ...values))
    scene.axes.forEach(({ label, ticks }, index) => {
      find(`${"xy"[index]}_ticker`).ticks = ticks.map(([place]) => place)
      for (const side of [0, 1]) {
        find(`${"xy"[index]}_axis${side}`).setv({
          axis_label: label,
          major_label_overrides: new Map(ticks),
        })
      }
    })
    this.cards.forEach((card, side) => {
      find(`y_axis${side}`).visible = !strip
      one(card, ".right").style.visibility = strip ? "hidden" : ""
    })
    this.fit()
    this.clear()
  }

  clear() {
    for (const side of [0, 1]) {
      this.showSide(side, {
        fresh: true,
        first: 0,
        last: 0,
        points: "",
        landings: "",
        failures: "",
        position: "",
        histograms: ["", ""],
        moves: [],
      })
    }
  }

  /** @param {SetupView} setup */
  setLook(setup) {
    const { colour, probes } = setup.page
    this.timing = stepTiming(setup)
    if (colour === this.look.colour && probes === this.look.probes) return
    this.look = { colour, probes }
    for (const side of [0, 1]) this.#drawCloud(side)
  }

  /** The points that have come are drawn only up to this iteration. @param {number} iteration */
  reveal(iteration) {
    for (const backdrop of this.backdrops) backdrop.reveal(iteration)
  }

  /** @param {number} side @param {Plane} frame */
  showSide(side, frame, showPosition = false) {
    this.clouds[side] = this.#extended(this.clouds[side], frame, "points")
    this.landings[side] = this.#extended(this.landings[side], frame, "landings")
    this.failures[side] = this.#extended(this.failures[side], frame, "failures")
    this.#drawCloud(side, frame.moves.length > 0)
    for (const [index, axis] of ["x", "y"].entries()) {
      const densities = unpack(frame.histograms[index])
      this.find(`${axis}_histogram${side}`).data = histogramOutline(
        densities,
        this.scene.axes[index].range,
      )
      // A trapped chain piles up higher than the exact curve, which should stay legible.
      const peak = this.peaks[index]
      const tallest = Math.max(...densities, 1e-9)
      const height = peak ? Math.min(Math.max(tallest, 1.15 * peak), 3 * peak) : tallest
      const range = this.find(`${axis}_height${side}`)
      // The axis shrinks only by a clear step, or it would tremble from frame to frame.
      if (height > range.end || height < 0.8 * range.end) range.end = 1.06 * height
    }
    const position = showPosition && frame.position ? [...unpack(frame.position)] : null
    this.stagings[side].show(
      frame.moves,
      this.timing,
      (share, jumpShare) => this.#drawMoves(side, frame.moves, position, share, jumpShare),
    )
  }

  /**
   * These columns, with the rows that the frame has under this name.
   * @param {number[][]} columns
   * @param {Plane} frame
   * @param {"points" | "landings" | "failures"} name
   */
  #extended(columns, frame, name) {
    const { capacity, strip } = this.scene
    const added = unpackColumns(frame[name], columns.length)
    if (strip) added[1] = added[1].map(() => STRIP_SHARE * this.extent * (2 * Math.random() - 1))
    if (name === "points") added[ITERATION] = added[ITERATION].map((later) => frame.first + later)
    return columns.map((kept, i) =>
      (frame.fresh ? added[i] : kept.concat(added[i])).slice(-capacity[name])
    )
  }

  /** @param {number} side */
  #drawCloud(side, faded = this.faded) {
    const [x, y, move, sector, iteration] = this.clouds[side]
    /** @type {Record<string, () => number[]>} */
    const colour = {
      move: () => move,
      sector: () => sector.map((n) => n + FIRST_SECTOR_COLOUR),
      plain: () => x.map(() => BY_HMC),
    }
    this.find(`points${side}`).data = { x, y, colour: colour[this.look.colour](), iteration }
    const landed = this.look.probes ? this.landings[side] : [[], []]
    this.find(`landings${side}`).data = { x: landed[0], y: landed[1] }
    const [failedX, failedY] = this.failures[side]
    this.find(`failures${side}`).data = { x: failedX, y: failedY }
    const growth = Math.max(1, one(this.cards[side], ".scatter").offsetWidth / USUAL_PLOT_PIXELS)
    const pixels = growth * (x.length < FEW_POINTS ? 4 : 2.4)
    this.faded = faded
    this.find(`cloud${side}`).glyph.setv({
      size: { value: pixels },
      fill_alpha: { value: faded && x.length > FEW_POINTS ? 0.3 : 0.85 },
    })
  }

  /**
   * @param {number} side
   * @param {MoveView[]} moves
   * @param {number[] | null} position
   * @param {number} hmcShare How much of each of HMC's trajectories is drawn.
   * @param {number} jumpShare The same of a tempered one.
   */
  #drawMoves(side, moves, position, hmcShare, jumpShare) {
    /** @type {unknown[][]} Rows of xs, ys, colour, width and dash. */
    const paths = []
    /** @type {unknown[][]} Rows of x, y, marker, size, fill and colour. */
    const marks = []
    const { extent, scene: { strip, sectors } } = this
    for (const move of moves) {
      let [xs, ys] = unpackColumns(move.path, 2)
      const trajectory = move.update === "hmc"
      if (strip) { // Time runs upwards, and a tempered trajectory ends where HMC's begins.
        const [from, to] = trajectory ? [0, 0.3] : [move.warmth ? -STRIP_SHARE : 0, 0]
        ys = xs.map((_, i) => extent * (from + ((to - from) * i) / (xs.length - 1)))
      }
      const share = trajectory ? hmcShare : jumpShare
      const isUnderWay = (trajectory || Boolean(move.warmth)) && share < 1
      const isFine = xs.length > MOST_MARKED_STEPS
      if (isUnderWay) [xs, ys] = [xs, ys].map((all) => all.slice(0, Math.ceil(share * all.length)))
      if (!xs.length) continue
      const colour = trajectory ? STEP_COLOURS.hmc : STEP_COLOURS.jump
      if (["radial", "sinh-radial"].includes(move.update) && !sectors) {
        const far = (3 * extent) / Math.hypot(xs[0], ys[0])
        paths.push([[0, xs[0] * far], [0, ys[0] * far], colour, 1, "dotted"])
      }
      if (move.warmth) paths.push(...warmStretches(xs, ys, unpack(move.warmth)))
      else paths.push([xs, ys, colour, 2.5, move.accepted || isUnderWay ? "solid" : "dashed"])
      if (trajectory && !isFine) {
        marks.push(...xs.map((x, i) => [x, ys[i], "circle", 2.5, colour, colour]))
      }
      if (trajectory && move.kick) paths.push(...kickArrow(xs[0], ys[0], move.kick, this.scene))
      marks.push([xs[0], ys[0], "circle", 7, "white", colour])
      const end = move.accepted || isUnderWay
        ? ["circle", 7, colour, colour]
        : ["x", 13, "white", STEP_COLOURS.rejected]
      marks.push([xs.at(-1), ys.at(-1), ...end])
      if (move.failed_path) { // It is short, so it goes on top.
        const [failedX, failedY] = unpackColumns(move.failed_path, 2)
        const heights = strip ? failedX.map(() => 0) : failedY
        paths.push([failedX, heights, STEP_COLOURS.failed, 2, "dotted"])
        marks.push([failedX.at(-1), heights.at(-1), "triangle", 9, "white", STEP_COLOURS.failed])
      }
    }
    if (position && !moves.length) {
      marks.push([position[0], strip ? 0 : position[1], "circle", 9, "white", STEP_COLOURS.hmc])
    }
    if (!marks.length && !this.find(`marks${side}`).get_length()) return
    this.find(`paths${side}`).data = toTable(["xs", "ys", "colour", "width", "dash"], paths)
    this.find(`marks${side}`).data = toTable(["x", "y", "marker", "size", "fill", "colour"], marks)
  }
}
