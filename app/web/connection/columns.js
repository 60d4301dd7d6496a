// Arrays as the server sends them, and tables as Bokeh takes them.

/** @import { Packed } from "./messages.d.ts" */

/** @param {string} base64 */
export function decodeBytes(base64) {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return bytes
}

/** @param {Packed} base64 */
export function unpack(base64) {
  return new Float32Array(decodeBytes(base64).buffer)
}

/** @param {number[]} values @returns {Packed} */
export function pack(values) {
  let text = ""
  for (const byte of new Uint8Array(new Float32Array(values).buffer)) {
    text += String.fromCharCode(byte)
  }
  return btoa(text)
}

/**
 * The columns of a table that came row by row.
 * @param {Packed} base64
 * @param {number} width
 */
export function unpackColumns(base64, width) {
  const values = unpack(base64)
  return Array.from(
    { length: width },
    (_, column) =>
      Array.from({ length: values.length / width }, (_, row) => values[row * width + column]),
  )
}

/**
 * @template T
 * @param {string[]} columns
 * @param {T[][]} rows
 */
export function toTable(columns, rows) {
  return Object.fromEntries(columns.map((name, index) => [name, rows.map((row) => row[index])]))
}

/** @param {FileReader} reader One that has read a data URL, or failed to. */
export function base64Of(reader) {
  return `${reader.result}`.split(",")[1] ?? ""
}
