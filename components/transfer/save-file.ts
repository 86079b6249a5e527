/** Hands a file to the browser's downloads. */
export function saveFile(name: string, content: Blob): void {
  const url = URL.createObjectURL(content)
  Object.assign(document.createElement('a'), { href: url, download: name }).click()
  // The download starts after this call returns.
  setTimeout(() => URL.revokeObjectURL(url), 60_000)
}
