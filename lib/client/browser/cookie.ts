import { urls } from '../urls.ts'

const YEAR_IN_SECONDS = 365 * 24 * 60 * 60

export function setCookie(name: string, value: string): void {
  document.cookie = `${name}=${encodeURIComponent(value)}; path=${urls.home}; max-age=${YEAR_IN_SECONDS}; samesite=lax`
}
