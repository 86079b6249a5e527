/** Takes the connection strings out of a text, leaving only their hosts. */
export function withoutConnectionStrings(text: string): string {
  // Bounded, or a text full of schemes would be searched to its end from each of them.
  return text.replace(/mongodb(?:\+srv)?:\/\/(?:[^\s"]{0,500}@)?([^\s"/?\\]*)[^\s"\\]*/g, '$1')
}
