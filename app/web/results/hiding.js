// A kept row holds nothing that its lesson or link hides.

/** @import { Outcome } from "../connection/messages.d.ts" */

/** @type {Record<string, string[]>} For each number, the parts of the page that it would give away. */
const PARTS_OF_NUMBER = {
  acceptance: ["acceptance"],
  update_acceptance: ["jumps"],
  crossings: ["crossings"],
  tau_int: ["tau"],
  tau_int_in_steps: ["tau"],
  mean: ["mean"],
  exact: ["exact"],
  deviation: ["mean", "exact"],
  bias: ["mean", "exact", "verdict"],
}

/** @param {Outcome} outcome @param {string[]} hidden */
export function stripOutcome(outcome, hidden) {
  if (hidden.includes("verdict")) outcome.verdict = null
  for (const [name, parts] of Object.entries(PARTS_OF_NUMBER)) {
    if (parts.some((part) => hidden.includes(part))) delete outcome.numbers[name]
  }
}
