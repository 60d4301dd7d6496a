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

/** @param {string | undefined} recorded @param {string} asked */
function isSame(recorded, asked) {
  return recorded === asked || (Boolean(recorded) && Number(recorded) === Number(asked))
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
    /** @param {Take} take */
    const unmet = (take) =>
      [...link]
        .filter(([name, value]) =>
          this.fixedByATake.includes(name) && !isSame(take.link[name], value)
        )
        .map(([name]) => name)
    const all = this.families.flat()
    const ofLesson = all.filter(({ link: { lesson } }) => lesson === link.get("lesson"))
    const experiment = link.get("experiment") ?? "1"
    const ofExperiment = ofLesson.filter((take) => take.link.experiment === experiment)
    const candidates = [ofExperiment, ofLesson, this.families[0]].find(({ length }) => length) ?? []
    const take = cheapest(candidates, (each) => unmet(each).length) ?? all[0]
    return { take, unmet: unmet(take) }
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
