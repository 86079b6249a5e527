import { useQuery, type UseQueryResult } from '@tanstack/react-query'
import { createContext, use } from 'react'
import { api, ApiError } from '@/lib/client/requests/api'
import { queryKeys } from '@/lib/client/requests/query'
import { filePath, urls } from '@/lib/client/urls'
import type { FileInfo, FileRule } from '@/lib/protocol/files'

/** The key of the stored document whose values are shown inside. Its files are read through it. */
export const FileHolderContext = createContext<string | undefined>(undefined)

export interface FoundFile extends FileInfo {
  /** The document that gave it. Absent for a file that is not saved yet, or no longer. */
  holder?: string
}

const uploadedHere = new Set<string>()

export function noteUploaded(value: string): void {
  uploadedHere.add(value)
}

export function useHolderOf(value: string): string | undefined {
  const holder = use(FileHolderContext)
  return uploadedHere.has(value) ? undefined : holder
}

export const isMissing = (error: unknown): boolean => error instanceof ApiError && error.status === 404

/** The name, type and size of the file that a value stands for. */
export function useFile(rule: FileRule, value: string, enabled = true): UseQueryResult<FoundFile> {
  const key = useHolderOf(value)
  const ask = async (holder?: string): Promise<FoundFile> => ({
    ...(await api<FileInfo>(filePath(rule, holder), { query: { value, info: true } })),
    holder,
  })
  return useQuery({
    queryKey: queryKeys.collection(rule.collection, 'file', rule.path, value, key),
    queryFn: () => ask(key).catch((error) => (key && isMissing(error) ? ask() : Promise.reject(error))),
    staleTime: Infinity,
    enabled,
  })
}

/** The server redirects only to hosts that it knows, so a web address that it does not serve is linked to itself. */
export function addressOf(rule: FileRule, value: string, holder?: string, file?: FileInfo): string {
  const isElsewhere = /^(https?:)?\/\//i.test(value) && (!file || file.url)
  return isElsewhere ? (file?.url ?? value) : urls.file(rule, holder, { value })
}

/** The end of a key or URL without the id that an upload gets, which does for a name until the server gives one. */
export function nameInValue(value: string): string {
  return value.replace(/[?#].*/s, '').replace(/^(.*\/)?([\da-f]{24}-)?/s, '') || value
}
