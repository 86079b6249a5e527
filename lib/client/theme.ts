export type Theme = 'system' | 'light' | 'dark'

/** A cookie, so that the server sends the page in the right theme and nothing flashes. */
export const THEME_COOKIE = 'fieldbook_theme'
const YEAR_IN_SECONDS = 365 * 24 * 60 * 60

export function themeOf(text: string | undefined): Theme {
  return text === 'light' || text === 'dark' ? text : 'system'
}

export function applyTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme
  document.cookie = `${THEME_COOKIE}=${theme}; path=/; max-age=${YEAR_IN_SECONDS}; samesite=lax`
}
