// Reads the chunks that app/page/recorded/chunks.py writes. index.html holds a copy of this module,
// so it imports no other.

const FLOAT_BYTES = 4

/** @param {string} base64 */
async function inflated(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))
  return new Uint8Array(await new Response(stream).arrayBuffer())
}

/** The value, with each packed array in base64 again, as the server sends it. @param {string} base64 */
async function readChunk(base64) {
  const bytes = await inflated(base64)
  const textEnd = FLOAT_BYTES + new DataView(bytes.buffer).getUint32(0, true)
  const planes = bytes.subarray(textEnd)
  const total = planes.length / FLOAT_BYTES

  /** @param {number} first @param {number} count */
  function packed(first, count) {
    let text = ""
    for (let i = first; i < first + count; i++) {
      text += String.fromCharCode(
        planes[i],
        planes[total + i],
        planes[2 * total + i],
        planes[3 * total + i],
      )
    }
    return btoa(text)
  }

  const text = new TextDecoder().decode(bytes.subarray(FLOAT_BYTES, textEnd))
  return JSON.parse(
    text,
    (_, value) => value?.$floats ? packed(value.$floats[0], value.$floats[1]) : value,
  )
}

/** @param {string} folder @returns {import("./site.d.ts").Load} */
export function createLoader(folder) {
  /** @type {Map<string, string>} Each chunk's script puts its text here. */
  const arrived = new Map()
  Object.assign(globalThis, { ergoscopeChunk: arrived.set.bind(arrived) })

  return async (name) => {
    const script = Object.assign(document.createElement("script"), { src: `${folder}/${name}.js` })
    await new Promise((resume) => {
      script.onload = script.onerror = resume
      document.head.append(script)
    })
    script.remove()
    const text = arrived.get(name)
    arrived.delete(name)
    if (text === undefined) throw new Error(`${name}.js is missing or damaged`)
    return readChunk(text)
  }
}
