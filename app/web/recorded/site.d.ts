// What a published site holds. app/page/recorded/site.py and films.py write it.
// deno-lint-ignore-file no-explicit-any

import type { Frame, LessonView, Menus, SetupView, Term, Values } from "../connection/messages.d.ts"

/** Gives the content of the chunk with this name. */
export type Load = (name: string) => Promise<any>

/** Both chains after an iteration. Its planes hold the points since the state before. */
export interface State {
  iteration: number
  iterations: string
  sides: Frame[]
}

/** One setup of the page, and the names of its chunks. */
export interface Take {
  values: Values
  link: Record<string, string>
  setup: SetupView
  asks_for_panel: boolean
  pace: number
  film: string
  scene: string
  command: string | null
  revealed: Take | null
}

export interface Core {
  sources: Record<string, string>
  markup: string
  styles: string[]
  menus: Menus
  glossary: Term[]
  lessons: LessonView[]
  documents: Record<string, string>
  /** All that a link to the live page can set. */
  settings: string[]
  /** The takes of a family differ in what a control sets. */
  families: Take[][]
}
