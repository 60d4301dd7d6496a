// Finds the take that a link, an experiment or a control asks for.

/** @import { Core, Take } from "./site.d.ts" */
/** @import { Value } from "../connection/messages.d.ts" */

/** The settings that the browser follows by itself, in any take. */
export const LOOKS = ["present", "playing", "below", "colour", "probes", "judged"]
const OF_THE_PLAYBACK = ["pace", "stop", "tab", "view"] // A link's are passed over in silence.

/** @template T @param {T[]} items @param {(item: T) => number} cost */
function cheapest(items, cost) {
  return items.toSorted((a, b) => cost(a) - cost(b)).at(0)
}

/** From 0 for the same value to 1. @param {string | undefined} recorded @param {string} asked */
function distance(recorded, asked) {
  const [a, b] = [recorded, asked].map((text) => text ? Number(text) : NaN)
  if (recorded === asked || a === b) return 0
  return Math.abs(a - b) / (Math.abs(a) + Math.abs(b)) || 1
}

export class Catalogue {
  /** @param {Core} core */
  constructor({ families, settings }) {
    this.families = families
    this.fixedByATake = settings.filter((name) => ![...LOOKS, ...OF_THE_PLAYBACK].includes(name))
  }

  /** @param {string} lesson @param {number} number From 1. @returns {Take | undefined} */
  ofExperiment(lesson, number) {
    const takes = this.families.map(([first]) => first)
    return takes.find(({ setup: { page } }) => page.lesson === lesson && page.experiment === number)
  }

  /**
   * The nearest take, and the settings of the link that it does not have.
   * @param {URLSearchParams} link
   */
  ofLink(link) {
    const asked = [...link].filter(([name]) => this.fixedByATake.includes(name))
    /** @param {Take} take */
    const distances = (take) => asked.map(([name, value]) => distance(take.link[name], value))
    const all = this.families.flat()
    const ofLesson = all.filter(({ link: { lesson } }) => lesson === link.get("lesson"))
    const ofExperiment = ofLesson.filter((take) => take.link.experiment === link.get("experiment"))
    const candidates = [ofExperiment, ofLesson, this.families[0]].find(({ length }) => length) ?? []
    const take = cheapest(candidates, (each) => distances(each).reduce((a, b) => a + b, 0)) ??
      all[0]
    const unmet = asked.filter((_, index) => distances(take)[index] > 0)
    return { take, unmet: unmet.map(([name]) => name) }
  }

  /**
   * The take with this value that differs least in the other controls, if there is one.
   * @param {Take} take @param {string} name @param {Value} value
   */
  sibling(take, name, value) {
    const family = this.families.find((takes) => takes.includes(take)) ?? []
    const fitting = family.filter(({ values }) =>
      name in values && `${values[name]}` === `${value}`
    )
    return cheapest(
      fitting,
      ({ values }) => Object.keys(values).filter((key) => values[key] !== take.values[key]).length,
    )
  }
}
