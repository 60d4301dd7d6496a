// Plays the chains' draws evenly, however seldom they arrive and wherever they come from.

/** @import { Frame } from "../connection/messages.d.ts" */

/**
 * Both chains over some iterations: their draws, and their numbers at the end.
 * @typedef {object} Stretch
 * @property {Frame[]} sides
 * @property {string} iterations Their number at the end, as text.
 * @property {number} nextInMs When the next stretch is expected. 0 if none need follow.
 */

/**
 * @typedef {object} Source
 * @property {(listener: (stretch: Stretch) => void) => void} listen
 */

/**
 * @typedef {object} Display
 * @property {(stretch: Stretch) => void} show Shows the numbers, and keeps the draws ready.
 * @property {(iteration: number) => void} reveal Draws them up to this iteration.
 */

export const TRACED_PACE = 5 // Up to this many iterations a second, each one's moves are drawn.
// What is waiting is spread over this many gaps between stretches, so that one may come late.
const GAPS_IN_HAND = 2

export class Player {
  #iteration = 0 // The last one that is drawn.
  #request = 0
  #display

  /** @param {Source} source @param {Display} display */
  constructor(source, display) {
    this.#display = display
    source.listen((stretch) => this.#play(stretch))
  }

  /** @param {Stretch} stretch */
  #play(stretch) {
    this.#display.show(stretch)
    const planes = stretch.sides.flatMap(({ plane }) => plane ?? [])
    if (!planes.length) return
    if (planes.some(({ fresh }) => fresh)) {
      this.#iteration = Math.min(...planes.map(({ first }) => first))
    }
    this.#runTo(Math.max(...planes.map(({ last }) => last)), GAPS_IN_HAND * stretch.nextInMs)
  }

  /** @param {number} last @param {number} duration In milliseconds. */
  #runTo(last, duration) {
    cancelAnimationFrame(this.#request)
    const first = this.#iteration
    const began = performance.now()
    const advance = () => {
      const share = duration ? Math.min(1, (performance.now() - began) / duration) : 1
      this.#iteration = first + share * (last - first)
      this.#display.reveal(this.#iteration)
      if (share < 1) this.#request = requestAnimationFrame(advance)
    }
    this.#request = requestAnimationFrame(advance)
  }
}
