// Small helpers for building the page. Text from the server is only ever set as text.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

function svgElement(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value)
  node.append(...children)
  return node
}

/** Text in which σ_R, N_MD, τ_int and their like have real subscripts. */
function typeset(text) {
  const parts = text.split(/(?<=[στ]|\bN)_(R|MD|t|int|min)\b/)
  return parts.map((part, index) => (index % 2 ? element("sub", {}, part) : part))
}

function setText(node, text) {
  if (node.shownText !== text) node.replaceChildren(...typeset((node.shownText = text)))
}

function legendEntry(className, text, colour = "") {
  const key = element("i", {className})
  key.style.background = colour
  return element("span", {className: "key"}, key, text)
}

function decodeBytes(base64) {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return bytes
}

function unpack(base64) {
  return new Float32Array(decodeBytes(base64).buffer)
}

/** The columns of a table that came row by row. */
function unpackColumns(base64, width) {
  const values = unpack(base64)
  return Array.from({length: width}, (_, column) =>
    Array.from({length: values.length / width}, (_, row) => values[row * width + column]),
  )
}

/** Show a Bokeh document's plots in these elements; returns a lookup of its models by name. */
function embedPlots(json, targets) {
  const plots = Bokeh.require("document").Document.from_json(JSON.parse(json))
  const named = new Map([...plots.all_models].map((model) => [model.name, model]))
  const find = (name) => named.get(name)
  find.views = Bokeh.embed.add_document_standalone(plots, targets[0], targets)
  return find
}
