// The messages between browser and server. app/page/connection/messages.py has the same, and explains them.

/** 32-bit floats in base64. */
import type {
  BenchView,
  Boxes,
  CheckView,
  ComplaintView,
  JobView,
  KeptView,
  Progress,
  UploadsView,
} from "../jobs/messages.d.ts"

export type Packed = string
export type Value = string | number | boolean | null
export type Values = Record<string, Value>
export type Pair = [number, number]
export type Options = [name: string, title: string][]

/** What the user can do, with its arguments. Each is an `_on_…` method of the server's Visit. */
export interface Actions {
  open: [query: string, keys?: [own: string, latest: string] | null]
  revisit: [query: string]
  set: [changes: Values]
  formula: [text: string]
  preset: [name: string]
  experiment: [lesson: string, index: number]
  reset: []
  step: []
  go_on: []
  seek: [seeking: boolean]
  place: [x: number, y: number]
  lattice: [name: string]
  upload: [kind: string, name: string, base64: string]
  download: [kind: string, name: string, options?: Record<string, unknown>]
  publish: []
  job: [kind: string, options: Values]
  announce: [number: number, files: [name: string, size: number][], add: boolean]
  piece: [key: string, offset: number, base64: string]
  discard: string[]
  cancel: []
  recall: [kind: string]
  apply: [kind: string, row: number | null]
}
export type Action = { [Name in keyof Actions]: [Name, ...Actions[Name]] }[keyof Actions]

export interface Question {
  actions?: Action[]
  groups?: string[]
  afresh?: boolean
}

export interface PresetView {
  name: string
  title: string
  picture: string
}

export interface PresetGroup {
  title: string
  meaning: string
  presets: PresetView[]
}

export interface Menus {
  presets: PresetGroup[]
  lattices: [string, string, string][]
  max_file_bytes: number
  invitation: [string, string] | null
  judgements: Options
  palette: Record<string, string>
}

export interface ControlLook {
  placeholder?: string
  sets?: string
  span?: Pair
  off?: boolean
  whole?: boolean
  caption?: string
  note?: string | null
  fixed?: boolean
  choices?: Value[]
}

export interface Control extends ControlLook {
  label: string
  help: string
  value: Value
  options: Options | null
}

export interface PageValues {
  left: string
  left_sigma_r?: number
  left_heat?: number
  left_n_md?: number
  left_trajectory_length?: number
  left_integrator?: string
  site_x: number
  site_y: number
  axes: string
  probes: boolean
  pace: string
  stop?: number
  playing: boolean
  colour: string
  tab: string
  present: boolean
  lesson?: string
  experiment?: number
  view?: string
  jacobian: boolean
  below?: string
  placed?: string
  show?: string
  hide?: string
  judged?: string
  fixed_ratio?: number
}

export interface Drawing {
  name: string
  named: boolean
  summary: string
  places: Pair[]
  bonds: Pair[]
  note: string | null
}

export interface Captions {
  model: string
  jumps: string[]
}

export interface FormulaView {
  text: string | null
  html: string
  remark: string
}

export interface Mistake {
  text: string
  message: string
  place: number | null
}

export interface SetupView {
  query: string
  page: PageValues
  view: string
  preset: string
  experiment: number | null
  hidden: string[]
  controls: Record<string, Control>
  lattice: Drawing | null
  formula: FormulaView | null
  clickable: boolean
  has_sectors: boolean
  has_portrait: boolean
  has_physics: boolean
  has_correlators: boolean
  has_continuum: boolean
  has_radial: boolean
  captions: Captions
  sizes: string
  model_settings: string[]
}

export interface AnswerView {
  html: string
  why: string
  right: boolean
}

export interface PredictionView {
  question: string
  answers: AnswerView[]
  experiment: number
  html_after: string
}

export interface LessonView {
  name: string
  chapter: string
  title: string
  question: string
  experiments: string[]
  /** The three above are plain text, for menus. These have formulas, and go through `typesetHtml`. */
  title_html: string
  question_html: string
  labels_html: string[]
  has_button: boolean[]
  solutions_html: (string | null)[]
  html: string
  prediction: PredictionView | null
  switches_jacobian: boolean
}

export interface Term {
  key: string
  title: string
  html: string
}

export interface Axis {
  label: string
  range: Pair
  ticks: [number, string][]
}

export interface ExactDensity {
  picture: string
  marginals: Packed[]
}

export interface SceneView {
  axes: Axis[]
  sectors: boolean
  capacity: Record<string, number>
  strip: boolean
  barriers: Packed[]
  exact: ExactDensity | null
}

export interface Status {
  phase: string
  error: string | null
  empty: boolean
  minutes: number
  seeking: boolean
  stopped: boolean
  unfinished: boolean
  ended?: boolean
  flowing: boolean
}

export interface MoveView {
  update: string
  title: string
  terms: string
  probability: string
  accepted: boolean
  path: Packed
  failed_path: Packed | null
  kick: Packed | null
  warmth: Packed | null
  energies: number[][] | null
}

export interface Correlogram {
  curve: Packed
  caption: string
  window: number
}

export interface Plane {
  fresh: boolean
  first: number
  last: number
  points: Packed
  landings: Packed
  failures: Packed
  histograms: Packed[]
  position: Packed
  moves: MoveView[]
}

export interface LandscapeView {
  line: "axis" | "component" | "ray" | "jump" | "heading"
  range: Pair
  floor: number
  curves: Packed[]
  walls: Packed[]
  ball: Packed
  is_jump: boolean
  accepted: boolean | null
}

export interface HistoryView {
  symbol: string
  rows: Packed
  stride: number
}

export interface PortraitView {
  kind: "path" | "map"
  values: Packed
  charge: number | null
  history: HistoryView
}

export interface Gap {
  text: string
  clear: boolean
}

export interface PhysicsRow {
  title: string
  symbol: string
  mean: number | null
  error: number | null
  exact: number | null
  value: string
  yardstick: string
  gap: Gap | null
}

export interface EnergyErrorView {
  rows: [label: string, value: string, isDoubtful: boolean][]
  notes: string[]
  title: string
  bars: Packed
}

export interface OutcomeSetting {
  label: string
  value: number | string
  text: string
}

export interface OutcomeNumber {
  label: string
  value: number
  error: number | null
  text: string
  doubt: string | null
}

export interface Outcome {
  settings: Record<string, OutcomeSetting>
  iterations: number
  numbers: Record<string, OutcomeNumber>
  verdict: [name: string, title: string] | null
  repeatable: boolean
  version: string
}

export interface Frame {
  verdict: string
  title: string
  reason: string
  checks?: CheckView[]
  advice?: string[]
  outcome?: Outcome
  cure: [string, string] | null
  doubtful: boolean
  rows: Record<string, [string, string, string]>
  symbol: string
  lacks: "mean" | "variance" | null
  exact: number | null
  plane?: Plane
  portrait?: PortraitView
  landscapes?: LandscapeView[]
  history?: HistoryView
  physics?: PhysicsRow[]
  energy_error?: EnergyErrorView | null
  running?: Packed
  correlogram?: Correlogram
  correlator?: Packed[]
}

export interface RecordingView {
  command: string | null
  licences: string
}

export interface Reply {
  wait: number
  full?: number
  problems?: string[]
  cause?: number
  mistake?: Mistake
  notes?: string[]
  loaded?: string
  restarted?: boolean
  asks_for_panel?: boolean
  menus?: Menus
  setup?: SetupView
  lessons?: LessonView[]
  glossary?: Term[]
  math_font?: string
  documents?: Record<string, string>
  status?: Status
  scene?: SceneView
  sides?: Frame[]
  iterations?: string
  uploads?: UploadsView
  announced?: [number, string[]][]
  progress?: Record<string, Progress>
  jobs?: Record<string, JobView>
  bench?: BenchView
  kept?: KeptView
  boxes?: Boxes
  complaints?: ComplaintView[]
  applied?: [string, number | null]
  publishing?: number
  recording?: RecordingView
  downloads?: [string, string][]
}
