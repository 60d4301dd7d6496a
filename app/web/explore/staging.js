// One iteration in the order in which it happened: first the jumps, then the trajectory.

/** @import { MoveView, SetupView } from "../connection/messages.d.ts" */

const STEP_MS = 1200
const DRAWING_MS_PER_SECOND = 800 // So a drawing is done before the next iteration.

/** @typedef {{jumpMs: number, trajectoryMs: number}} Timing */

/**
 * Both sides wait for the jumps, so that their trajectories run together.
 * @param {SetupView} setup
 * @returns {Timing}
 */
export function stepTiming({ page, controls }) {
  const pace = page.pace === "full" ? Infinity : +page.pace
  const whole = page.playing ? DRAWING_MS_PER_SECOND / pace : STEP_MS
  const jumps = [controls.left, controls.update].some(({ value }) => value !== "none")
  return { jumpMs: jumps ? whole / 2 : 0, trajectoryMs: whole / 2 }
}

export class Staging {
  #shown = ""
  #began = 0
  #request = 0

  /** The scatter plot shows a jump at once, unless it is a tempered trajectory. */
  constructor({ followsEveryJump = false } = {}) {
    this.followsEveryJump = followsEveryJump
  }

  /**
   * @param {MoveView[]} moves The same ones again do not start afresh.
   * @param {Timing} timing
   * @param {(share: number, jumpShare: number) => void} draw Gets how much is to be seen of HMC's
   *   trajectories, and of the jumps.
   */
  show(moves, { jumpMs, trajectoryMs }, draw) {
    cancelAnimationFrame(this.#request)
    const paths = moves.map((move) => move.path).join()
    if (paths !== this.#shown) {
      this.#shown = paths
      this.#began = performance.now()
    }
    if (!moves.length || !trajectoryMs) return draw(1, 1)
    const isGradual = jumpMs && (this.followsEveryJump || moves.some((move) => move.warmth))
    let drawn = -1
    const advance = () => {
      const elapsed = performance.now() - this.#began - jumpMs
      const share = Math.max(0, Math.min(1, elapsed / trajectoryMs))
      const jumpShare = isGradual ? Math.min(1, 1 + elapsed / jumpMs) : 1
      if (share + jumpShare !== drawn) draw(share, jumpShare)
      drawn = share + jumpShare
      if (share < 1) this.#request = requestAnimationFrame(advance)
    }
    advance()
  }
}
