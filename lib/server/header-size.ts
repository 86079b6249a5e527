/** A filter travels in the URL, and may list thousands of values. */
export const maxHeaderSize = 256 * 1024
