// One landscape as SVG: the action along a line, its walls, the ball and the height of its energy.

import { unpack, unpackColumns } from "../connection/columns.js"
import { svgElement } from "../frame/dom.js"
/** @import { LandscapeView } from "../connection/messages.d.ts" */

const COLOURS = {
  ink: "#1c2430",
  muted: "#566173",
  ground: "#d5e2f3",
  surface: "#3d6aa6",
  ball: "#e8680c",
  energy: "#a34500",
  reach: "#fde3c8",
  jump: "#0047d6",
  rejected: "#c81e1e",
}
const LEAST_HEIGHT = 8 // Of the vertical axis. A chain seldom climbs higher above its well.
const HIGHEST_PASS = 12 // The axis grows by at most this factor to show the top of a barrier.
const HEADROOM = 1.25
const OUT_OF_SIGHT = 1e4 // Pixels. Infinity is drawn so far away.

/** @typedef {{label: string, ticks?: [number, string][]}} Abscissa */
/** @typedef {{width: number, height: number, type: number}} Size All in pixels. */

/** @param {number} low @param {number} high @param {number} most @returns {[number, string][]} */
function roundTicks(low, high, most) {
  const least = (high - low) / Math.max(most, 2)
  const power = 10 ** Math.floor(Math.log10(least))
  const step = power * ([1, 2, 5].find((n) => n * power >= least) ?? 10)
  const first = Math.ceil(low / step)
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => {
    const value = +((first + n) * step).toPrecision(10)
    const text = Math.abs(value) < 1e6 ? `${value}` : value.toExponential()
    return [value, text.replace("-", "−")]
  })
}

/** @param {string} d @param {string} stroke @param {number} width */
function line(d, stroke, width, dashes = "none") {
  const style = { "stroke-width": width, "stroke-dasharray": dashes, "stroke-linejoin": "round" }
  return svgElement("path", { d, fill: "none", stroke, ...style })
}

export class Hills {
  /** @param {LandscapeView} view @param {Abscissa} abscissa */
  constructor(view, abscissa) {
    this.view = view
    this.abscissa = abscissa
    this.curves = view.curves.map((curve) => [...unpack(curve)])
    this.walls = view.walls.map((walls) => [...unpack(walls)])
    const [places, actions, energies] = unpackColumns(view.ball, 3)
    this.ball = places.map((place, n) => ({ place, action: actions[n], energy: energies[n] }))
    this.isTrajectory = Number.isFinite(energies[0])
    this.heights = this.#heights()
  }

  /** The vertical range, which holds still for the whole move. */
  #heights() {
    const { ball, curves, walls, view } = this
    const visited = (view.accepted ? ball : ball.slice(0, 1)).map(({ action }) => action)
    const lowest = Math.min(...visited, ...curves.flat().filter(Number.isFinite))
    const needed = HEADROOM * (Math.max(...visited, ball[0].energy || 0) - lowest)
    const usual = Math.max(LEAST_HEIGHT, needed)
    const [curve] = curves
    const passes = walls[0].length
      ? []
      : curve.filter((value, n) => value > curve[n - 1] && value > curve[n + 1])
    const wished = [...passes, ball[ball.length - 1].action]
      .map((action) => HEADROOM * (action - lowest))
      .filter((height) => height < (walls[0].length ? 2 : HIGHEST_PASS) * usual)
    const height = Math.max(usual, ...wished)
    return [lowest - 0.1 * height, lowest + height]
  }

  /**
   * @param {Element} host An SVG element.
   * @param {Size} size
   * @param {number} share How much of the move has happened.
   */
  draw(host, { width, height, type }, share) {
    const { view, ball, heights: [low, high] } = this
    const [start, end] = view.range
    const levels = roundTicks(low + view.floor, high + view.floor, height / (3 * type))
    const left = type * (0.7 + 0.6 * Math.max(2, ...levels.map(([, text]) => text.length)))
    const box = { width: width - left - 0.4 * type, height: height - 1.7 * type }
    /** @param {number} pixels */
    const near = (pixels) => +Math.max(-OUT_OF_SIGHT, Math.min(OUT_OF_SIGHT, pixels)).toFixed(1)
    /** @param {number} place */
    const x = (place) => near((box.width * (place - start)) / (end - start) || 0)
    /** @param {number} action */
    const y = (action) =>
      Number.isNaN(action) ? -OUT_OF_SIGHT : near((box.height * (high - action)) / (high - low))
    const scale = { x, y, type, ...box }

    const isOver = share === 1
    const reached = this.isTrajectory ? Math.max(0, Math.ceil(share * ball.length) - 1) : 0
    const step = isOver ? (view.accepted ? ball.length - 1 : 0) : reached
    const { energy } = ball[isOver ? 0 : step]
    const isKicked = this.isTrajectory && share > 0
    const inner = svgElement(
      "svg",
      { x: left, ...box },
      ...(isKicked ? [this.#reach(scale, step, energy)] : []),
      ...this.#ground(scale, step),
      ...(isKicked ? this.#level(scale, energy) : []),
      ...(this.isTrajectory ? this.#trail(scale, isOver ? ball.length : reached) : []),
      ...this.#ballAndOutcome(scale, step, share),
    )
    host.setAttribute("viewBox", `0 0 ${width} ${height}`)
    host.replaceChildren(inner, this.#axes(scale, left, levels))
  }

  /** @typedef {{x: (place: number) => number, y: (action: number) => number} & Size} Scale */

  /** The curve through this step's ball, which goes up without end at each wall. @param {number} step */
  #profile(step) {
    const index = Math.min(step, this.curves.length - 1)
    const curve = this.curves[index]
    const [start, end] = this.view.range
    const points = curve.map((
      action,
      n,
    ) => [start + ((end - start) * n) / (curve.length - 1), action])
    points.push(...this.walls[index].map((place) => [place, Infinity]))
    return points.sort(([first], [second]) => first - second)
  }

  /** @param {Scale} scale @param {number} step */
  #ground({ x, y, width, height, type }, step) {
    const profile = this.#profile(step)
    const surface = `M${profile.map(([place, action]) => `${x(place)},${y(action)}`).join("L")}`
    const nodes = [
      svgElement("path", { d: `${surface}L${width},${height}H0Z`, fill: COLOURS.ground }),
      line(surface, COLOURS.surface, 0.13 * type),
    ]
    let labelled = -Infinity
    for (const place of this.walls[Math.min(step, this.walls.length - 1)]) {
      if (x(place) - labelled < 2 * type) continue
      labelled = x(place)
      const at = { x: labelled + 0.25 * type, y: 0.8 * type, "font-size": type }
      nodes.push(svgElement("text", { ...at, fill: COLOURS.surface }, "∞"))
    }
    return nodes
  }

  /** The ball's valley, filled up to its energy. @param {Scale} scale @param {number} step @param {number} energy */
  #reach({ x, y, width, height }, step, energy) {
    const { place } = this.ball[step]
    const banks = this.#profile(step).filter(([, action]) => action > energy).map(([at]) => x(at))
    const from = Math.max(0, ...banks.filter((bank) => bank <= x(place)))
    const to = Math.min(width, ...banks.filter((bank) => bank >= x(place)))
    const d = `M${from},${y(energy)}H${to}V${height}H${from}Z`
    return svgElement("path", { d, fill: COLOURS.reach })
  }

  /** @param {Scale} scale @param {number} energy */
  #level({ y, width, type }, energy) {
    const at = { x: width - 0.2 * type, y: y(energy) - 0.3 * type, "text-anchor": "end" }
    const style = { "font-size": type, "font-weight": 700, fill: COLOURS.energy }
    return [
      line(`M0,${y(energy)}H${width}`, COLOURS.energy, 0.11 * type, "5 3"),
      svgElement("text", { ...at, ...style }, "H"),
    ]
  }

  /** @param {Scale} scale @param {number} count */
  #trail({ x, y, type }, count) {
    return this.ball.slice(0, count).map(({ place, action }) =>
      svgElement("circle", { cx: x(place), cy: y(action), r: 0.13 * type, fill: COLOURS.ink })
    )
  }

  /** @param {Scale} scale @param {number} step @param {number} share */
  #ballAndOutcome({ x, y, width, type }, step, share) {
    const { ball, view: { accepted } } = this
    const radius = 0.45 * type
    /** What lies out of sight is shown at the edge. @param {number} n */
    const at = (n) => [
      Math.max(0, Math.min(width, x(ball[n].place))),
      Math.max(0, y(ball[n].action)),
    ]
    /** @param {number[]} point @param {string} fill @param {string} stroke */
    const disc = ([cx, cy], fill, stroke, r = radius) =>
      svgElement("circle", { cx, cy, r, fill, stroke, "stroke-width": 0.11 * type })
    const [from, to] = [at(0), at(ball.length - 1)]
    const nodes = []
    let now = at(step)
    if (accepted !== null && !this.isTrajectory) { // A jump passes over whatever lies between.
      const rise = Math.max(0, Math.min(from[1], to[1]) - 1.3 * type)
      /** @param {number} t */
      const flight = (t) => [
        from[0] + t * (to[0] - from[0]),
        from[1] + t * (to[1] - from[1]) - 4 * t * (1 - t) * rise,
      ]
      const arc = Array.from({ length: 31 }, (_, n) => flight((share * n) / 30))
      nodes.push(line(`M${arc.join("L")}`, COLOURS.jump, 0.13 * type, "2 3"))
      if (share < 1) now = flight(share)
    }
    if (accepted !== null) nodes.push(disc(from, "white", COLOURS.ink, 0.7 * radius))
    if (accepted === false && share === 1) {
      const [across, up] = [
        Math.min(Math.max(to[0], radius), width - radius),
        Math.max(to[1], radius),
      ]
      const arms = `m${-radius},${-radius}l${2 * radius},${2 * radius}m0,${-2 * radius}`
      const d = `M${across},${up}${arms}l${-2 * radius},${2 * radius}`
      nodes.push(line(d, COLOURS.rejected, 0.18 * type))
    }
    return [...nodes, disc(now, COLOURS.ball, "white")]
  }

  /** @param {Scale} scale @param {number} left @param {[number, string][]} levels */
  #axes({ x, y, width, height, type }, left, levels) {
    const { view: { range, floor }, abscissa: { label, ticks } } = this
    /** @param {string} text @param {number} x @param {number} y @param {string} anchor */
    const lettered = (text, x, y, anchor) =>
      svgElement("text", { x, y, "text-anchor": anchor }, text)
    const lastTick = width - type * (1.4 + 0.55 * label.length) // The label stands in their row.
    const places = (ticks ?? roundTicks(...range, width / (3.5 * type)))
      .filter(([place]) => x(place) >= 0 && x(place) < lastTick)
    const heights = levels.filter(([level]) => y(level - floor) > 0.5 * type)
    const marks = [
      ...places.map(([place]) => `M${x(place)},${height}v4`),
      ...heights.map(([level]) => `M0,${y(level - floor)}h-4`),
    ]
    const row = height + 1.35 * type
    return svgElement(
      "g",
      { transform: `translate(${left})`, "font-size": 0.92 * type, fill: COLOURS.muted },
      line(`M0,0V${height}H${width}${marks.join("")}`, COLOURS.muted, 1),
      ...places.map(([place, text]) => lettered(text, x(place), row, "middle")),
      ...heights.map(([level, text]) => lettered(text, -6, y(level - floor) + 0.32 * type, "end")),
      svgElement("g", { fill: COLOURS.ink }, lettered(label, width, row, "end")),
    )
  }
}
