/** One thing that is wrong with a definition. */
export interface TypeProcError {
  typeName: string
  message: string
  details: object
}

export function createTypeProcError(typeName: string, message: string, details: object = {}): TypeProcError {
  return { typeName, message, details }
}

class DefinitionError extends Error {
  readonly errors: TypeProcError[]

  constructor(name: string, summary: string, errors: TypeProcError[]) {
    super([summary, ...errors.map(({ typeName, message }) => `  ${typeName}: ${message}`)].join('\n'))
    this.name = name
    this.errors = errors
  }
}

export class JsonotronInitialisationError extends DefinitionError {
  constructor(errors: TypeProcError[]) {
    super('JsonotronInitialisationError', 'The types cannot be used:', errors)
  }
}

export class JsonotronFieldBlockDefinitionCompilationError extends DefinitionError {
  constructor(errors: TypeProcError[]) {
    super('JsonotronFieldBlockDefinitionCompilationError', 'The field block cannot be used:', errors)
  }
}
