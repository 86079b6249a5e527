/** Takes the connection strings out of a text, leaving only their hosts. */
export function withoutConnectionStrings(text: string): string {
  return text.replace(/mongodb(?:\+srv)?:\/\/(?:[^\s"]*@)?([^\s"/?\\]*)[^\s"\\]*/g, '$1')
}
