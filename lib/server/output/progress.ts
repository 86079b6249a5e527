/** Tells the person at the terminal what is going on. Standard output is kept for results and logs. */
export function report(line: string): void {
  writeMessage(process.stderr, `${line}\n`)
}

/** Once the reader of a stream of messages has gone, they are dropped, and the work goes on. */
export function writeMessage(stream: NodeJS.WriteStream, text: string): void {
  // The stream may be an application's, so it gets no listener until a write of ours is about to raise an error.
  stream.write(text, (error) => {
    if (error && !stream.listeners('error').includes(drop)) stream.on('error', drop)
  })
}

function drop(): void {}
