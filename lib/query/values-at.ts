const asList = (value: unknown): object => ({ $cond: [{ $isArray: [value] }, value, [value]] })

/** An expression for the distinct values at a path, through any lists on the way. */
export function valuesAt(path: string): object {
  return { $setUnion: [everyValueAt(path)] }
}

/** The same with repeats. */
export function everyValueAt(path: string): object {
  const [first, ...rest] = path.split('.')
  return rest.reduce(
    (input, key) => ({
      $reduce: { input, initialValue: [], in: { $concatArrays: ['$$value', asList(`$$this.${key}`)] } },
    }),
    asList(`$${first}`),
  )
}
