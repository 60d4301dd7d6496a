// What the page uses of Panel and BokehJS, which are loaded before it.
// deno-lint-ignore-file no-explicit-any

/** A Bokeh model or view. Its properties are those that app/plots gave it. */
export type BokehModel = any

/** The browser's end of the Panel component. */
export interface PanelModel {
  served: boolean
  /** A published site has a replay in its place. */
  recorded?: boolean
  on(event: string, listener: (message: string) => void): void
  send_msg(message: string): void
}

declare global {
  const Bokeh: any
}
