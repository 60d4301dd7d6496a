// The sentence that tells a newcomer what the plots show.

/**
 * @param {string} view
 * @param {boolean} isExact Whether the exact answer is drawn too.
 * @param {boolean} isExercise Whether the answer is hidden.
 * @param {string[]} methods The sides' titles.
 */
export function introduction(view, isExact, isExercise, methods) {
  if (isExercise) {
    return "The answer is hidden. Judge each chain from its history, its τ_int and its probes, " +
      "and then press Reveal."
  }
  const hasMetropolis = methods.some((method) => method.startsWith("Metropolis"))
  const chains = hasMetropolis ? "Two Markov chains" : "Two chains of Hybrid Monte Carlo (HMC)"
  if (view === "correlators") {
    const test = isExact ? "a healthy chain meets the exact curve" : "two healthy chains agree"
    return `${chains} measure how an electron propagates, and ${test} within the error bars.`
  }
  const test = isExact
    ? "a healthy chain fills the blue exact density"
    : "the verdict under each plot says whether to trust that chain"
  return `${chains} sample the same model: each dot is a draw, and ${test}.`
}
