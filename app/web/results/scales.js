// An axis of the plot of kept results: where a value lies, and the ticks.

/**
 * @typedef {object} Scale
 * @property {(value: number) => number} share Of the axis, from 0 to 1 within its range.
 * @property {[number, string][]} ticks
 */

const MARGIN = 0.06 // Of the values' span, at each end.
const MOST_TICKS = 7

/** @param {number} value */
function tickText(value) {
  const rounded = +value.toPrecision(12)
  const size = Math.abs(rounded)
  const isExtreme = size > 0 && (size < 1e-3 || size >= 1e5)
  return (isExtreme ? rounded.toExponential() : `${rounded}`).replace("+", "").replaceAll("-", "−")
}

/** @param {number} first @param {number} last */
function wholeNumbers(first, last) {
  const start = Math.ceil(first)
  return Array.from({ length: Math.floor(last) - start + 1 }, (_, index) => start + index)
}

/** @param {number} low @param {number} high */
function evenTicks(low, high) {
  const least = (high - low) / MOST_TICKS
  const power = 10 ** Math.floor(Math.log10(least))
  const step = power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10)
  return wholeNumbers(low / step, high / step).map((count) => count * step)
}

/** The densest round ones that fit. @param {number} low @param {number} high Both are exponents. */
function logarithmicTicks(low, high) {
  if (high - low < 1) return evenTicks(10 ** low, 10 ** high)
  const powers = wholeNumbers(low - 1, high)
  for (const digits of [[1, 2, 5], [1, 3]]) {
    const ticks = powers.flatMap((power) => digits.map((digit) => digit * 10 ** power))
      .filter((tick) => 10 ** low <= tick && tick <= 10 ** high)
    if (ticks.length <= MOST_TICKS) return ticks
  }
  const stride = Math.ceil((high - low) / MOST_TICKS)
  return powers.filter((power) => power >= low && power % stride === 0).map((power) => 10 ** power)
}

/** @param {number[]} values All positive, if it is logarithmic. @param {boolean} isLog @returns {Scale} */
export function numberScale(values, isLog) {
  const scaled = (/** @type {number} */ value) => (isLog ? Math.log10(value) : value)
  const [least, most] = [scaled(Math.min(...values)), scaled(Math.max(...values))]
  const size = isLog ? 1 : Math.abs(most) || 1
  const isConstant = most - least < 1e-9 * size // Up to rounding. A constant needs room too.
  const margin = isConstant ? 0.1 * size : MARGIN * (most - least)
  const [low, high] = [least - margin, most + margin]
  const ticks = isLog ? logarithmicTicks(low, high) : evenTicks(low, high)
  return {
    share: (value) => (scaled(value) - low) / (high - low),
    ticks: ticks.map((tick) => [tick, tickText(tick)]),
  }
}

/** The names lie at 0, 1, 2 and so on. @param {string[]} names @returns {Scale} */
export function nameScale(names) {
  return { share: (index) => (index + 0.5) / names.length, ticks: [...names.entries()] }
}
