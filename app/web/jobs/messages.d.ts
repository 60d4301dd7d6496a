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

export interface JobView {
  error?: string
  message?: string
  answers?: Answer[]
  notes?: string[]
  about?: string
  applies?: string
  files?: string[]
  rows?: PlotRow[]
  checks?: CheckView[]
  updates?: Table
  folds?: Fold[]
}
