// The parts of a reply that belong to the tabs Tune and Check, as in app/page/connection/job_messages.py.

export type Table = [heads: string[], rows: string[][], notes: string[], remarks: string[]]

export interface CheckView {
  name: string
  value: string
  limit: string
  state: string
  sentence: string
}

export interface UploadView {
  key: string
  name: string
  size: number
  received: number
}

export interface UploadsView {
  files: UploadView[]
  piece: number
  limits: string
}

export interface Progress {
  stage: string
  fraction: number
}

export interface Answer {
  title: string
  sentences: string[]
  colour: string
}

export interface Fold {
  title: string
  tables: Table[]
}

export type PlotRow = [title: string, captions: string[], document: string]

export type Boxes = Record<string, Record<string, string | boolean>>

export type Choice = [value: string, label: string, usual: string]

export interface ComplaintView {
  job: string
  box: string
  text: string
}

export interface BenchView {
  marks: Record<string, string>
  handing: Record<string, string>
  usual: Record<string, string>
  choices: Record<string, Record<string, Choice[]>>
}

export interface KeptView {
  key: string
  promise: string
  loss: string
}

export interface JobView {
  error?: string
  box?: string
  message?: string
  answers?: Answer[]
  notes?: string[]
  about?: string
  applies?: string
  files?: string[]
  unfinished?: string[]
  rows?: PlotRow[]
  map?: string
  command?: string
  checks?: CheckView[]
  updates?: Table
  folds?: Fold[]
}
