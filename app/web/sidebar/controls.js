// The sidebar's controls, drawn from the server's descriptions.

import { all, element, one, setText } from "../frame/dom.js"
/** @import { Connection } from "../connection/connection.js" */
/** @import { Control, Options, SetupView, Status, Value, Values } from "../connection/messages.d.ts" */

/** @typedef {(changes: Values) => void} Setter */
/** @typedef {(control?: Control) => void} Updater */

const SLIDER_STOPS = 200
const OFF_STOPS = 6 // So many at the left end all mean 0, which makes that easy to hit.
const FIXED = "It is fixed in this recording."
/** The boxes in which the user is typing. */
const edited = new WeakSet()
/** @type {WeakMap<HTMLSelectElement, string>} */
const shownOptions = new WeakMap()

/** @param {Value} value */
function shownValue(value) {
  if (value === null) return ""
  const isFraction = typeof value === "number" && !Number.isInteger(value)
  return isFraction ? `${+value.toPrecision(6)}` : `${value}`
}

/** @param {Control} control */
function helpOf({ help, fixed }) {
  return fixed ? `${help} ${FIXED}` : help
}

/** A recording offers only its own values, in a menu. @param {Control} control @returns {Options | null} */
function optionsOf({ options, choices }) {
  const titles = new Map(options)
  return choices?.map((value) => [`${value}`, titles.get(`${value}`) ?? shownValue(value)]) ??
    options
}

/** @param {Value} value */
function sliderText(value) {
  const isLong = typeof value === "number" && value >= 1e5 // Its box holds five digits.
  return isLong ? value.toExponential().replace("+", "") : shownValue(value)
}

/**
 * A slider is logarithmic, unless its span reaches 0.
 * @param {number[]} span
 * @param {number} share Of its length.
 */
function valueAlong([low, high], share) {
  if (low > 0) return low * (high / low) ** share
  return +(low + share * (high - low)).toFixed(12) // Or rounding errors would miss 0.
}

/** The inverse of `valueAlong`. @param {number[]} span @param {number} value */
function shareAlong([low, high], value) {
  if (low > 0) return Math.log(Math.max(value, low) / low) / Math.log(high / low)
  return (value - low) / (high - low)
}

/**
 * Leaves alone a box in which the user is typing.
 * @param {HTMLInputElement} box
 * @param {string} text
 */
export function showInBox(box, text) {
  if (!edited.has(box)) box.value = text
}

/** @param {(text: string) => void} onCommit */
export function textBox(
  onCommit,
  box = element("input", { type: "text", inputMode: "decimal", spellcheck: false }),
) {
  box.addEventListener("input", () => edited.add(box))
  box.addEventListener("blur", () => edited.delete(box))
  box.addEventListener("change", () => {
    edited.delete(box)
    onCommit(box.value.trim())
  })
  return box
}

/** @param {HTMLSelectElement} select @param {Options} options @param {string} value */
export function fillSelect(select, options, value) {
  if (shownOptions.get(select) !== JSON.stringify(options)) {
    shownOptions.set(select, JSON.stringify(options))
    select.replaceChildren(...options.map(([name, title]) => new Option(title, name)))
  }
  select.value = value
}

/**
 * A labelled box or menu. Returns the function that updates it.
 * @param {HTMLElement} host
 * @param {string} name
 * @param {Setter} set
 * @returns {Updater}
 */
function plainControl(host, name, set) {
  const label = element("span")
  /** @type {HTMLSelectElement | HTMLInputElement} */
  let input
  let setting = name
  return (control) => {
    host.hidden = !control
    if (!control) return
    setting = control.sets ?? name
    const options = optionsOf(control)
    if (!input || Boolean(options) !== input instanceof HTMLSelectElement) {
      const commit = (/** @type {string} */ value) => set({ [setting]: value })
      input = options ? element("select", { onchange: () => commit(input.value) }) : textBox(commit)
      host.replaceChildren(element("label", {}, label, input))
    }
    setText(label, control.label)
    host.title = helpOf(control)
    input.ariaLabel = control.label
    input.disabled = Boolean(control.fixed)
    if (input instanceof HTMLSelectElement) {
      return fillSelect(input, options ?? [], `${control.value}`)
    }
    input.placeholder = control.placeholder ?? ""
    showInBox(input, shownValue(control.value))
  }
}

/**
 * A tick box. Its label is in the markup, unless that leaves a place for the server's.
 * @param {HTMLElement} host
 * @param {string} name
 * @param {Setter} set
 * @returns {Updater}
 */
function switchControl(host, name, set) {
  const box = one(host, "input", HTMLInputElement)
  box.onchange = () => set({ [name]: box.checked })
  return (control) => {
    for (const label of all(host, "[data-label]")) {
      host.hidden = !control
      setText(label, control?.label ?? "")
    }
    if (!control) return
    host.title = helpOf(control)
    box.checked = Boolean(control.value)
    box.disabled = Boolean(control.fixed)
  }
}

/**
 * A logarithmic slider with a box for typing. With `off`, its left end is 0. With `choices`, it has
 * one marked stop for each of those.
 * @param {HTMLElement} host
 * @param {string} name
 * @param {Setter} set
 * @returns {Updater}
 */
function sliderControl(host, name, set) {
  /** @type {Control} */
  let control
  const range = element("input", { type: "range", min: "0", max: `${SLIDER_STOPS}` })
  const box = textBox((text) =>
    set({ [control.sets ?? name]: text.toLowerCase() === "off" ? "0" : text })
  )
  const label = element("b")
  const caption = element("small")
  const note = element("p")
  const marks = element("datalist", { id: `marks-of-${name}` })
  range.setAttribute("list", marks.id)
  host.append(element("div", {}, label, caption, box), range, note, marks)
  const span = () => control.span ?? [1, 10]
  const first = () => (control.off ? OFF_STOPS : 0)
  const written = (/** @type {Control["value"]} */ value) =>
    control.off && value === 0 ? "off" : sliderText(value)

  /** @param {number} stop */
  function valueAt(stop) {
    if (control.choices) return Number(control.choices[stop])
    const value = valueAlong(span(), (stop - first()) / (SLIDER_STOPS - first()))
    if (stop < first()) return 0
    return control.whole ? Math.round(value) : +value.toPrecision(3)
  }

  /** @param {number} value */
  function commit(value) {
    box.value = range.ariaValueText = written(value)
    set({ [control.sets ?? name]: value })
  }

  range.addEventListener("input", () => commit(valueAt(+range.value)))
  range.addEventListener("keydown", (event) => {
    // Several stops can share one whole number, and a key press must always change the value.
    const direction = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key]
    if (!direction || control.choices) return
    const before = valueAt(+range.value)
    const inside = (/** @type {number} */ stop) => stop > 0 && stop < SLIDER_STOPS
    while (inside(+range.value + direction) && valueAt(+range.value + direction) === before) {
      range.stepUp(direction)
    }
  })

  return (description) => {
    host.hidden = !description
    if (!description) return
    control = description
    host.dataset.sets = control.sets ?? name // The glossary goes by this.
    setText(label, control.label)
    setText(caption, control.caption ?? "")
    setText(note, control.note ?? "")
    host.title = helpOf(control)
    range.ariaLabel = control.label
    box.ariaLabel = `${control.label} value`
    const { choices, fixed = false } = control
    range.disabled = box.disabled = fixed || control.value === null
    box.readOnly = Boolean(choices)
    range.max = `${choices ? choices.length - 1 : SLIDER_STOPS}`
    marks.replaceChildren(...(choices ?? []).map((_, stop) => new Option("", `${stop}`)))
    range.ariaValueText = written(control.value)
    showInBox(box, written(control.value))
    if (valueAt(+range.value) === control.value) return
    if (choices) range.valueAsNumber = choices.indexOf(control.value)
    else if (control.value === null || (control.off && control.value === 0)) range.valueAsNumber = 0
    else {
      const share = Math.max(0, shareAlong(span(), Number(control.value)))
      range.valueAsNumber = first() + share * (SLIDER_STOPS - first())
    }
  }
}

/** @param {string} pace */
function paceText(pace) {
  return pace === "full" ? "full speed" : `${(+pace).toLocaleString("en")} / s`
}

/** @param {HTMLElement} page @param {Connection} connection */
export function createControls(page, connection) {
  const set = (/** @type {Values} */ changes) => connection.send("set", changes)
  /** @type {[string, Updater][]} */
  const updates = []
  const makers = { control: plainControl, switch: switchControl, slider: sliderControl }
  for (const [kind, make] of Object.entries(makers)) {
    for (const host of all(page, `[data-${kind}]`)) {
      const name = host.dataset[kind] ?? ""
      updates.push([name, make(host, name, set)])
    }
  }
  const afterModelSettings = one(page, "[data-control=trajectory_length]")

  /**
   * A model says which settings it has, so their boxes are made when they are first needed.
   * @param {string[]} names
   */
  function placeModelSettings(names) {
    for (const name of names.filter((name) => !updates.some(([known]) => known === name))) {
      const host = element("div")
      host.dataset.control = name
      afterModelSettings.before(host)
      updates.push([name, plainControl(host, name, set)])
    }
    // The order on the screen is this model's, whichever models came before it.
    names.forEach((name, index) => {
      one(page, `[data-control=${name}]`).style.order = `${index - names.length}`
    })
  }

  const play = one(page, "#play")
  const pace = one(page, "#pace", HTMLInputElement)
  /** @type {string[]} */
  let paces = []
  let playing = true
  let isAtStop = false
  let hasEnded = false // A recording can.

  /** @param {boolean} now */
  function showPlaying(now) {
    playing = now
    if (hasEnded) setText(play, "Replay")
    else setText(play, isAtStop ? "Go on" : playing ? "Pause" : "Play")
  }

  pace.oninput = () => set({ pace: paces[pace.valueAsNumber] })
  play.onclick = () => {
    if (hasEnded) {
      connection.send("reset")
      return set({ playing: true })
    }
    if (isAtStop) return connection.send("go_on")
    showPlaying(!playing)
    set({ playing })
  }
  const step = one(page, "#step", HTMLButtonElement)
  step.onclick = () => {
    showPlaying(false)
    connection.send("step")
  }
  const seek = one(page, "#seek", HTMLButtonElement)
  seek.onclick = () => {
    showPlaying(false)
    connection.send("seek", seek.ariaPressed !== "true")
  }
  one(page, "#reset").onclick = () => connection.send("reset")

  return {
    /** @param {Status} status */
    showStatus({ seeking, stopped, ended = false }) {
      step.disabled = hasEnded = ended
      isAtStop = stopped
      showPlaying(playing)
      seek.ariaPressed = `${seeking}`
      setText(seek, seeking ? "Stop" : "Cross")
    },
    /** @param {SetupView} setup */
    show(setup) {
      seek.disabled = !setup.has_sectors
      placeModelSettings(setup.model_settings)
      for (const [name, update] of updates) update(setup.controls[name])
      paces = (setup.controls.pace.options ?? []).map(([name]) => name)
      pace.max = `${paces.length - 1}`
      pace.valueAsNumber = paces.indexOf(setup.page.pace)
      one(page, ".pace").title = setup.controls.pace.help
      pace.ariaValueText = paceText(setup.page.pace)
      one(page, "#pace-text", HTMLOutputElement).value = pace.ariaValueText
      showPlaying(setup.page.playing)
    },
  }
}
