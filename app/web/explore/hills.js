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
const [FEWEST_TICKS, MOST_TICKS] = [3, 10]
const ARC_PIECES = 40
const OUT_OF_SIGHT = 1e4 // Pixels. Infinity is drawn so far away.

/** @typedef {{label: string, ticks?: [number, string][]}} Abscissa */
/** @typedef {{width: number, height: number, type: number}} Size All in pixels. */

/** @param {number} low @param {number} high @param {number} most @returns {[number, string][]} */
function roundTicks(low, high, most) {
  const least = (high - low) / Math.min(Math.max(most, FEWEST_TICKS), MOST_TICKS)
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
    this.isCarried = new Set(view.curves).size > 1 // The ground moves under the ball.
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
    const levels = roundTicks(low + view.floor, high + view.floor, height / (2.6 * type))
    const left = type * (0.7 + 0.6 * Math.max(2, ...levels.map(([, text]) => text.length)))
    const top = 0.9 * type // Room for the walls' labels.
    const box = { width: width - left - 0.6 * type, height: height - top - 1.7 * type }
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
    const terrain = svgElement(
      "svg",
      box,
      ...(isKicked ? [this.#reach(scale, step, energy)] : []),
      ...this.#ground(scale, step),
      ...(isKicked ? this.#level(scale, energy) : []),
    )
    host.setAttribute("viewBox", `0 0 ${width} ${height}`)
    host.replaceChildren(svgElement(
      "g",
      { transform: `translate(${left} ${top})` },
      terrain,
      this.#axes(scale, levels),
      ...this.#infinities(scale, step),
      ...(this.isTrajectory ? this.#trail(scale, isOver ? ball.length : reached) : []),
      ...this.#ballAndOutcome(scale, step, share),
    ))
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
    // A wall ends just out of sight, so that it tapers where the curve has few points.
    const points = this.#profile(step).map(([place, action]) => [
      x(place),
      action === Infinity ? -height / 2 : y(action),
    ])
    const surface = `M${points.join("L")}`
    return [
      svgElement("path", { d: `${surface}L${width},${height}H0Z`, fill: COLOURS.ground }),
      line(surface, COLOURS.surface, 0.13 * type),
    ]
  }

  /** A label over the middle of each wall. @param {Scale} scale @param {number} step */
  #infinities({ x, type }, step) {
    const profile = this.#profile(step)
    const isWall = profile.map(([, action]) => action === Infinity)
    const labels = []
    let labelled = -Infinity
    for (let first = 0; first < profile.length; first++) {
      if (!isWall[first] || isWall[first - 1]) continue
      const last = [...isWall, false].indexOf(false, first) - 1
      const middle = (x(profile[first][0]) + x(profile[last][0])) / 2
      if (middle - labelled < 1.2 * type) continue
      labelled = middle
      const at = { x: middle, y: -0.05 * type, "text-anchor": "middle", "font-size": 1.15 * type }
      labels.push(svgElement("text", { ...at, fill: COLOURS.surface }, "∞"))
    }
    return labels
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

  /**
   * Where a step left its mark. If the ground has moved since, that is on the horizontal axis.
   * @param {Scale} scale
   * @param {number} step
   */
  #footprint(scale, step) {
    const [across, up] = this.#inSight(scale, step)
    return [across, this.isCarried ? scale.height : up]
  }

  /** The ball at this step, or the nearest point of the edge. @param {Scale} scale @param {number} step */
  #inSight({ x, y, width, height }, step) {
    const { place, action } = this.ball[step]
    return [Math.max(0, Math.min(width, x(place))), Math.max(0, Math.min(height, y(action)))]
  }

  /** @param {Scale} scale @param {number} count */
  #trail(scale, count) {
    return this.ball.slice(0, count).map((_, step) => {
      const [cx, cy] = this.#footprint(scale, step)
      return svgElement("circle", { cx, cy, r: 0.14 * scale.type, fill: COLOURS.ink })
    })
  }

  /**
   * A jump visits nothing on its way, so it is drawn as a flight over all that lies between.
   * @param {Scale} scale
   * @returns {(share: number) => number[]}
   */
  #flight(scale) {
    const [from, to] = [0, this.ball.length - 1].map((step) => this.#inSight(scale, step))
    const between = this.#profile(0)
      .filter(([place]) => (scale.x(place) - from[0]) * (scale.x(place) - to[0]) < 0)
      .map(([, action]) => scale.y(action))
    const peak = Math.max(0, Math.min(from[1], to[1], ...between) - scale.type)
    return (share) => {
      const [ground, angle] = [share < 0.5 ? from[1] : to[1], Math.PI * share]
      const across = from[0] + ((to[0] - from[0]) * (1 - Math.cos(angle))) / 2
      return [across, ground + (peak - ground) * Math.sin(angle)]
    }
  }

  /** @param {Scale} scale @param {number} step @param {number} share */
  #ballAndOutcome(scale, step, share) {
    const { ball, view: { accepted } } = this
    const { type } = scale
    const radius = 0.45 * type
    /** @param {number[]} point @param {string} fill @param {string} stroke */
    const disc = ([cx, cy], fill, stroke, r = radius) =>
      svgElement("circle", { cx, cy, r, fill, stroke, "stroke-width": 0.11 * type })
    const nodes = []
    let now = this.#inSight(scale, step)
    if (accepted !== null && !this.isTrajectory) {
      const flight = this.#flight(scale)
      const arc = Array.from({ length: ARC_PIECES + 1 }, (_, n) => flight((share * n) / ARC_PIECES))
      nodes.push(line(`M${arc.join("L")}`, COLOURS.jump, 0.13 * type, "2 3"))
      if (share < 1) now = flight(share)
    }
    if (accepted !== null) {
      nodes.push(disc(this.#footprint(scale, 0), "white", COLOURS.ink, 0.7 * radius))
    }
    nodes.push(disc(now, COLOURS.ball, "white"))
    if (accepted === false && share === 1) {
      const [across, up] = this.#inSight(scale, ball.length - 1)
      const arm = 0.8 * radius
      const strokes = [arm, -arm].map((rise) =>
        `M${across - arm},${up - rise}l${2 * arm},${2 * rise}`
      )
      nodes.push(line(strokes.join(""), COLOURS.rejected, 0.18 * type))
    }
    return nodes
  }

  /** @param {Scale} scale @param {[number, string][]} levels */
  #axes({ x, y, width, height, type }, levels) {
    const { view: { range, floor }, abscissa: { label, ticks } } = this
    /** @param {string} text @param {number} x @param {number} y @param {string} anchor */
    const lettered = (text, x, y, anchor) =>
      svgElement("text", { x, y, "text-anchor": anchor }, text)
    const lastTick = width - type * (1.4 + 0.55 * label.length) // The label stands in their row.
    const places = (ticks ?? roundTicks(...range, width / (2.8 * type)))
      .filter(([place]) => x(place) >= 0 && x(place) < lastTick)
    const heights = levels.filter(([level]) => y(level - floor) > 0.5 * type)
    const marks = [
      ...places.map(([place]) => `M${x(place)},${height}v4`),
      ...heights.map(([level]) => `M0,${y(level - floor)}h-4`),
    ]
    const row = height + 1.35 * type
    return svgElement(
      "g",
      { "font-size": 0.92 * type, fill: COLOURS.muted },
      line(`M0,0V${height}H${width}${marks.join("")}`, COLOURS.muted, 1),
      ...places.map(([place, text]) => lettered(text, x(place), row, "middle")),
      ...heights.map(([level, text]) => lettered(text, -6, y(level - floor) + 0.32 * type, "end")),
      svgElement("g", { fill: COLOURS.ink }, lettered(label, width, row, "end")),
    )
  }
}
