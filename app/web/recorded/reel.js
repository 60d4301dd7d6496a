// The place in a film, which time, steps and the stop move, and the frames that lead there.

import { pack, unpack } from "../connection/columns.js"
import { TRACED_PACE } from "../explore/player.js"
/** @import { State } from "./site.d.ts" */
/** @import { Frame, Plane } from "../connection/messages.d.ts" */

const LEAST_GAP_MS = 150 // Between two states that are played. Faster numbers could not be read.
const POINT_COLUMNS = 5 // The last is the iteration, counted from the plane's `first`.
/** @type {Record<string, keyof Frame>} The part of a frame that each group of plots needs. */
const PARTS = {
  planes: "plane",
  field: "portrait",
  landscape: "landscapes",
  history: "history",
  physics: "physics",
  "energy-error": "energy_error",
  running: "running",
  correlograms: "correlogram",
  correlators: "correlator",
}
export const PANELS = [...Object.keys(PARTS), "steps"] // The steps are a part of the plane.

/** @param {Plane} last @param {Plane[]} planes Those whose points it is to bring. */
function withPointsOf(last, planes) {
  const first = planes.at(0)?.first ?? last.last
  const points = planes.flatMap((plane) =>
    Array.from(
      unpack(plane.points),
      (value, i) => i % POINT_COLUMNS === POINT_COLUMNS - 1 ? value + plane.first - first : value,
    )
  )
  return {
    ...last,
    fresh: planes.some(({ fresh }) => fresh),
    first,
    points: pack(points),
    landings: pack(planes.flatMap(({ landings }) => [...unpack(landings)])),
    failures: pack(planes.flatMap(({ failures }) => [...unpack(failures)])),
  }
}

export class Reel {
  index = 0
  #sent = -1 // The page has the points up to this state.
  #dueAt = 0 // When the next state is to be played.

  /** @param {State[]} states @param {number} pace @param {number} stop */
  constructor(states, pace, stop) {
    this.states = states
    this.pace = pace
    this.stop = stop
  }

  get state() {
    return this.states[this.index]
  }

  get isAtEnd() {
    return this.index === this.states.length - 1
  }

  get isAtStop() {
    return this.state.iteration === this.stop
  }

  get hasNews() {
    return this.#sent !== this.index
  }

  get isFast() {
    return this.pace > TRACED_PACE
  }

  /** The page has lost its points. */
  forgetSent() {
    this.#sent = -1
  }

  step() {
    if (!this.isAtEnd) this.index++
  }

  /** The next state that playing comes to. */
  #next() {
    const { iteration } = this.state
    const least = iteration + (this.pace * LEAST_GAP_MS) / 1000
    const goal = iteration < this.stop ? Math.min(least, this.stop) : least
    const index = this.states.findIndex((state) => state.iteration >= goal)
    return index < 0 ? this.states.length - 1 : index
  }

  /** Moves on if that is due. Returns the milliseconds until it next is. @param {number} now */
  play(now) {
    if (now >= this.#dueAt) {
      const before = this.state.iteration
      this.index = this.#next()
      this.#dueAt = now + (1000 * (this.state.iteration - before)) / this.pace
    }
    return this.#dueAt - now
  }

  /**
   * Both sides now, for the plots in sight, with the points that the page lacks.
   * @param {string[]} groups
   * @param {boolean} withMoves
   */
  frames(groups, withMoves) {
    const unsent = this.states.slice(this.#sent + 1, this.index + 1)
    this.#sent = this.index
    return this.state.sides.map((recorded, side) => {
      const frame = { ...recorded }
      if (frame.plane) {
        frame.plane = withPointsOf(
          frame.plane,
          unsent.flatMap(({ sides }) => sides[side].plane ?? []),
        )
        if (!withMoves) frame.plane.moves = []
      }
      for (const [group, part] of Object.entries(PARTS)) {
        if (!groups.includes(group)) delete frame[part]
      }
      return frame
    })
  }
}
