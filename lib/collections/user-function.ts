type Method<Arguments extends unknown[], Result> = { call(...values: Arguments): Result }['call']

/**
 * As a method, so that the user's function may name its own, narrower argument types. The published declarations
 * would spell an alias out as a plain function, and keep an interface by its name.
 */
export interface UserFunction<Arguments extends unknown[], Result = unknown> extends Method<
  Arguments,
  Result
> {}
