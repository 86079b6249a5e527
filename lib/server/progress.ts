/** Tells the person at the terminal what is going on. Standard output is kept for results and logs. */
export function report(line: string): void {
  process.stderr.write(`${line}\n`)
}
