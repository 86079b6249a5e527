import { useEffect, useEffectEvent, useRef, useSyncExternalStore } from 'react'
import { continuing } from '@/components/fields/identity'
import { isContainer, objectOf, type Value } from '@/components/fields/json'
import { uploadFile } from '@/lib/client/requests/upload'
import type { FileRule } from '@/lib/protocol/files'
import type { Json } from '@/lib/protocol/json'
import { noteUploaded } from './use-file'
import { isUploadMark, nameInMark, newUploadMark } from './upload-mark'

/** A browser has six connections to a server, and the page needs some too. */
const MOST_AT_ONCE = 3

export interface Upload {
  file: File
  rule: FileRule
  /** What the field held before, and holds again if the upload is given up. */
  replaces: Value
  controller: AbortController
  /** Absent while it waits its turn. */
  sentBytes?: number
  error?: Error
  value?: string
}

/** By their marks. They are kept outside the inputs, which may be hidden while a file is on its way. */
const uploads = new Map<string, Upload>()
const listeners = new Set<() => void>()

function subscribe(listener: () => void): () => void {
  listeners.add(listener)
  return () => void listeners.delete(listener)
}

function update(mark: string, change: Partial<Upload>): void {
  const upload = uploads.get(mark)
  if (upload) uploads.set(mark, { ...upload, ...change })
  for (const listener of listeners) listener()
}

function sendNext(): void {
  const open = [...uploads].filter(([, { error, value }]) => !error && value === undefined)
  for (const [mark, { file, rule, controller, sentBytes }] of open.slice(0, MOST_AT_ONCE)) {
    if (sentBytes !== undefined) continue
    update(mark, { sentBytes: 0 })
    void uploadFile(rule, file, controller.signal, (sent) => update(mark, { sentBytes: sent }))
      .then(
        ({ value }) => (noteUploaded(value), update(mark, { value })),
        (error: Error) => update(mark, { error }),
      )
      .then(sendNext)
  }
}

/** Returns the mark to put in the field. */
export function startUpload(rule: FileRule, file: File, replaces?: Value): string {
  const mark = newUploadMark(file.name)
  uploads.set(mark, { file, rule, replaces, controller: new AbortController() })
  sendNext()
  return mark
}

export function retryUpload(mark: string): void {
  update(mark, { error: undefined, sentBytes: undefined })
  sendNext()
}

function forget(marks: string[]): void {
  for (const mark of marks) {
    uploads.get(mark)?.controller.abort()
    uploads.delete(mark)
  }
}

/** Undefined for a mark in unsaved work that was restored, whose upload ended with its page. */
export function useUpload(mark: string): Upload | undefined {
  return useSyncExternalStore(subscribe, () => uploads.get(mark))
}

function marksIn(value: Value): string[] {
  if (isContainer(value)) return Object.values(value).flatMap(marksIn)
  return isUploadMark(value) ? [value] : []
}

/** Why a value cannot be saved yet, if a file in it has not arrived. */
export function uploadProblemIn(value: Value): string | undefined {
  const marks = marksIn(value)
  const failed = marks.find((mark) => !uploads.has(mark) || uploads.get(mark)?.error)
  if (failed) return `“${nameInMark(failed)}” was not uploaded. Send it again or take it out, then save.`
  return marks[0] && `“${nameInMark(marks[0])}” is still being uploaded. Save when it has arrived.`
}

/** The same value wherever no upload inside it has finished. */
function withUploaded(value: Json): Json {
  if (!isContainer(value)) return (isUploadMark(value) && uploads.get(value)?.value) || value
  const before = Object.entries(value)
  const after = before.map(([key, inner]) => [key, withUploaded(inner)] as const)
  if (after.every(([, inner], index) => inner === before[index]?.[1])) return value
  return continuing(value, Array.isArray(value) ? after.map(([, item]) => item) : objectOf(after))
}

/** For whoever holds a draft: puts finished uploads in place of their marks, and stops those whose marks are gone. */
export function useUploadsIn<V extends Value>(value: V, onChange: (value: V) => void): void {
  const held = useRef<string[]>([])
  useEffect(() => {
    const marks = uploads.size > 0 ? marksIn(value) : []
    forget(held.current.filter((mark) => !marks.includes(mark)))
    held.current = marks
  }, [value])

  const takeFinished = useEffectEvent(() => {
    if (value === undefined || held.current.every((mark) => !uploads.get(mark)?.value)) return
    onChange(withUploaded(value) as V)
  })
  useEffect(() => takeFinished())
  useEffect(() => {
    const stop = subscribe(() => takeFinished())
    return () => (stop(), forget(held.current))
  }, [])
}
