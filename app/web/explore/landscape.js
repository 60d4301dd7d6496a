// The panel Landscape: for one side, the line of its jump and that of its trajectory.

import { element, setText, svgElement } from "../frame/dom.js"
import { Hills } from "./hills.js"
import { Staging } from "./staging.js"
/** @import { Axis, LandscapeView, MoveView } from "../connection/messages.d.ts" */
/** @import { Timing } from "./staging.js" */

const TYPE_SHARE = 0.9 // Of the page's type, for the drawing's.
const TOO_DEAR = "This model's action takes too long to draw it along a line."

/** The title of a landscape, and its horizontal axis. @param {LandscapeView} view @param {Axis} axis */
function wordsFor({ line, range, is_jump }, axis) {
  const subject = is_jump ? "Tempered: S" : "S" // No other jump is a trajectory.
  const isAsPlotted = `${range}` === `${axis.range}`
  return {
    axis: {
      title: `${subject} along ${axis.label}${is_jump ? "" : ", through the ball"}`,
      label: axis.label,
      ticks: isAsPlotted ? axis.ticks : undefined,
    },
    component: { title: "S along the field's first component", label: "value" },
    ray: { title: "S along the ray from the origin", label: "radius" },
    jump: { title: "S along the line of the jump", label: "distance" },
    heading: { title: `${subject} along the trajectory's direction`, label: "distance" },
  }[line]
}

export class LandscapePanel {
  /** @type {{title: string, hills: Hills}[]} */
  panes = []
  #staging = new Staging({ followsEveryJump: true })
  #shown = ""
  #shares = { trajectory: 1, jump: 1 }
  /** @type {{drawing: Element, size?: import("./hills.js").Size, share?: number}[]} */
  #canvases = []
  #resizing = new ResizeObserver((entries) => {
    for (const { target, contentRect: { width, height } } of entries) {
      const canvas = this.#canvases.find(({ drawing }) => drawing.parentNode === target)
      const type = TYPE_SHARE * parseFloat(getComputedStyle(target).fontSize)
      if (canvas && width && height) {
        Object.assign(canvas, { size: { width, height, type }, share: NaN })
      }
    }
    this.#draw()
  })

  /** @param {HTMLElement} host */
  constructor(host) {
    this.host = host
  }

  /**
   * @param {LandscapeView[]} views
   * @param {Axis} axis The scatter plot's horizontal one.
   * @param {MoveView[]} moves Those that the scatter plot draws at the same time.
   * @param {Timing} timing
   */
  show(views, axis, moves, timing) {
    const shown = JSON.stringify([axis.label, ...views.map(({ ball, floor }) => [ball, floor])])
    if (shown === this.#shown) return
    this.#shown = shown
    this.panes = views.map((view) => {
      const { title, ...abscissa } = wordsFor(view, axis)
      return { title, hills: new Hills(view, abscissa) }
    })
    if (!views.length || views.length !== this.#canvases.length) this.#build()
    this.host.querySelectorAll("h3").forEach((heading, n) => {
      setText(heading, this.panes[n].title)
      this.#canvases[n].drawing.ariaLabel = this.panes[n].title
      this.#canvases[n].share = NaN
    })
    this.#staging.show(moves, timing, (trajectory, jump) => {
      this.#shares = { trajectory, jump }
      this.#draw()
    })
  }

  #build() {
    this.#resizing.disconnect()
    this.#canvases = this.panes.map(() => ({ drawing: svgElement("svg", { role: "img" }) }))
    const figures = this.#canvases.map(({ drawing }) => {
      const box = element("div", { className: "hills" }, drawing)
      this.#resizing.observe(box)
      return element("figure", {}, element("h3"), box)
    })
    this.host.replaceChildren(...(figures.length ? figures : [element("p", {}, TOO_DEAR)]))
  }

  #draw() {
    this.#canvases.forEach((canvas, n) => {
      const { hills } = this.panes[n]
      const share = hills.view.is_jump ? this.#shares.jump : this.#shares.trajectory
      if (!canvas.size || share === canvas.share) return
      canvas.share = share
      hills.draw(canvas.drawing, canvas.size, share)
    })
  }
}
