// Small helpers for building the page. Text from the server is only ever set as text.

/**
 * The first match, which the markup must have.
 * @template {Element} [T=HTMLElement]
 * @param {ParentNode} root
 * @param {string} selector
 * @param {new () => T} [kind]
 * @returns {NoInfer<T>}
 */
export function one(root, selector, kind) {
  const node = root.querySelector(selector)
  if (!(node instanceof (kind ?? HTMLElement))) throw new Error(`The page lacks ${selector}`)
  return /** @type {T} */ (node)
}

/**
 * @template {Element} [T=HTMLElement]
 * @param {ParentNode} root
 * @param {string} selector
 * @param {new () => T} [kind]
 * @returns {NoInfer<T>[]}
 */
export function all(root, selector, kind) {
  const nodes = [...root.querySelectorAll(selector)]
  return /** @type {T[]} */ (nodes.filter((node) => node instanceof (kind ?? HTMLElement)))
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svgElement(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`)
  node.append(...children)
  return node
}

/** @param {string} text */
function keptWhole(text) {
  const parts = text.split(/(⟨?Σ?\|[^\s|]{1,4}\|²?⟩?)/)
  return parts.map((part, index) => (index % 2 ? element("var", {}, part) : part))
}

/** Ordinary text and subscripts, by turns. @param {string} text */
export function splitAtSubscripts(text) {
  return text.split(/(?<=[στ]|\b[NE])_(R|MD|t|int|min|kin)\b/)
}

/**
 * Text in which σ_R, N_MD, τ_int and their like have real subscripts, and no line ends inside |Φ|.
 * @param {string} text
 */
export function typeset(text) {
  const parts = splitAtSubscripts(text)
  return parts.flatMap((part, index) => (index % 2 ? [element("sub", {}, part)] : keptWhole(part)))
}

/**
 * A lesson's title, question or label: text as by `typeset`, with formulas in between.
 * @param {string} html The server rendered and cleaned it.
 */
export function typesetHtml(html) {
  const nodes = [...element("span", { innerHTML: html }).childNodes]
  return nodes.map((node) => (node instanceof Text ? typeset(node.data) : [node])).flat()
}

/** @type {WeakMap<Element, string>} */
const shownTexts = new WeakMap()

/** @param {Element} node @param {string} text */
export function setText(node, text) {
  if (shownTexts.get(node) === text) return
  shownTexts.set(node, text)
  node.replaceChildren(...typeset(text))
}

/** A classroom's plain HTTP has no `navigator.clipboard`. @param {HTMLInputElement} box */
export async function copyText(box) {
  try {
    await navigator.clipboard.writeText(box.value)
    return true
  } catch {
    box.select()
    return document.execCommand("copy")
  }
}

/** A menu closes on Escape, and when the user turns elsewhere. @param {HTMLDetailsElement} menu @param {HTMLElement} page */
export function closeWhenLeft(menu, page) {
  menu.onkeydown = (event) => {
    if (event.key !== "Escape") return
    menu.open = false
    one(menu, "summary").focus()
  }
  for (const type of ["pointerdown", "focusin"]) {
    page.addEventListener(type, (event) => {
      const isElsewhere = event.target !== page && !event.composedPath().includes(menu)
      if (isElsewhere) menu.open = false
    })
  }
}

/** Copies it, and says how that went. @param {HTMLInputElement} box @param {string} noun What it holds. */
export async function copyAndTell(box, noun) {
  return (await copyText(box))
    ? `The ${noun} is copied.`
    : `The browser did not allow that. Copy the ${noun} from the box.`
}
