import { describe, expect, it } from 'vitest'
import {
  coreEnumTypes,
  coreFormatValidators,
  coreSchemaTypes,
  createCustomisedAjv,
  deepClone,
  JsonotronFieldBlockDefinitionCompilationError,
  JsonotronInitialisationError,
  pascalCaseToTitleCase,
  TypeSystem,
} from './index.ts'

const core = {
  enumTypes: coreEnumTypes,
  schemaTypes: coreSchemaTypes,
  formatValidators: coreFormatValidators,
}
const size = {
  name: 'shop.size',
  items: [
    { value: 's', text: 'Small' },
    { value: 'xl', text: 'Huge', isDeprecated: true },
  ],
}

function startProblems(options) {
  try {
    new TypeSystem(options)
    return []
  } catch (error) {
    expect(error).toBeInstanceOf(JsonotronInitialisationError)
    return error.errors.map(({ typeName, message }) => `${typeName}: ${message}`)
  }
}

describe('validating a value', () => {
  const types = new TypeSystem({ enumTypes: [size] })

  it('tells valid, invalid and unknown apart', () => {
    expect(types.validateFieldValue('shop.size', 'xl')).toEqual({
      recognised: true,
      validated: true,
      errors: null,
    })
    expect(types.validateFieldValue('shop.size', 'm')).toMatchObject({
      recognised: true,
      validated: false,
      errors: [{ keyword: 'enum', dataPath: '', message: 'The value must be "s" or "xl".' }],
    })
  })

  it.each(['integer', 'utcDateTime', 'toString', '__proto__'])('does not recognise %s', (name) => {
    const unknown = { recognised: false, validated: false, errors: null }
    expect(types.validateFieldValue(name, 1)).toEqual(unknown)
    expect(types.validateFieldBlock(name, {})).toEqual(unknown)
  })

  it('follows references in any order, through cycles and into local definitions', () => {
    const linked = new TypeSystem({
      enumTypes: [size],
      schemaTypes: [
        {
          name: 'big_box',
          jsonSchema: { properties: { inner: { $ref: '#/definitions/small_box' }, twin: { $ref: '#' } } },
        },
        {
          name: 'small_box',
          jsonSchema: {
            definitions: { count: { type: 'integer' } },
            properties: {
              outer: { $ref: '#/definitions/big_box' },
              size: { $ref: '#/definitions/shop.size' },
              count: { $ref: '#/definitions/count' },
            },
          },
        },
      ],
    })
    const { errors } = linked.validateFieldValue('big_box', {
      twin: { inner: { outer: { inner: { size: 'm', count: 'x' } } } },
    })
    expect(errors.map((error) => error.dataPath)).toEqual([
      '.twin.inner.outer.inner.size',
      '.twin.inner.outer.inner.count',
    ])
  })

  it('runs format validators and parsers', () => {
    const custom = new TypeSystem({
      formatValidators: [{ name: 'shop-even', validate: (text) => text.length % 2 === 0 }],
      schemaTypes: [
        { name: 'even', jsonSchema: { format: 'shop-even' } },
        {
          name: 'loud',
          parsers: { caps: (text) => text === text.toUpperCase() },
          jsonSchema: { format: 'loud.caps' },
        },
      ],
    })
    const accepts = (name, value) => custom.validateFieldValue(name, value).validated
    expect([accepts('even', 'ab'), accepts('even', 'a'), accepts('loud', 'A'), accepts('loud', 'a')]).toEqual(
      [true, false, true, false],
    )
  })

  it('takes patterns with needless escapes, and keywords that it does not know', () => {
    const custom = new TypeSystem({
      schemaTypes: [{ name: 'code', jsonSchema: { pattern: '^a\\-b$', widget: 'x', $async: true } }],
    })
    expect(['a-b', 'ab'].map((value) => custom.validateFieldValue('code', value).validated)).toEqual([
      true,
      false,
    ])
  })

  it('refuses arguments of the wrong type', () => {
    expect(() => new TypeSystem({ enumTypes: {} })).toThrow(new TypeError('enumTypes must be an array.'))
    expect(() => types.validateFieldValue(1, 1)).toThrow(TypeError)
    expect(() => types.compileFieldBlockDefinition({ fields: {} })).toThrow(TypeError)
  })
})

describe('starting', () => {
  it('reports every mistake at once', () => {
    expect(
      startProblems({
        enumTypes: [
          { items: [{ value: 1, text: 'One' }] },
          { name: 'twice', items: [size.items[0], size.items[0]] },
        ],
        schemaTypes: [
          { name: 'twice', jsonSchema: {} },
          { name: 'a.b.c', jsonSchema: {} },
          { name: 'lost', jsonSchema: { items: { $ref: '#/definitions/nowhere' } } },
          { name: 'typo', jsonSchema: { type: 'strin' } },
          { name: 'odd', jsonSchema: { anyOf: [true, { format: 'nonesuch' }] } },
          { name: 'loop', jsonSchema: { $ref: '#' } },
          {
            name: 'n',
            jsonSchema: { type: 'integer' },
            examples: [{ value: 'x' }],
            validTestCases: [1, 0.5],
            invalidTestCases: [2],
          },
        ],
        formatValidators: [{ name: 'f', validate: true }],
        fieldBlockDefinitions: [{ name: 'block', fields: { a: { type: 'gone' } } }],
      }),
    ).toEqual([
      'enumTypes[0]: name is required.',
      'enumTypes[0]: items[0].value must be text, true or false.',
      'a.b.c: name must be written like "shop.productCode".',
      'twice: Another type has the same name.',
      'f: validate must be a function.',
      'twice: items[1].value repeats "s".',
      'lost: The schema refers to "nowhere", and there is no type of that name.',
      expect.stringMatching(/^typo: The schema cannot be used: jsonSchema\/type /),
      expect.stringMatching(/^odd: The schema cannot be used: unknown format "nonesuch"/),
      'loop: The schema cannot be used: it refers to itself without end.',
      'n: examples[0] is not valid: The value must be a whole number.',
      'n: validTestCases[1] is not valid: The value must be a whole number.',
      'n: invalidTestCases[0] should be refused, but the schema accepts 2.',
      'block: The field a has the type "gone", and there is no type of that name.',
    ])
  })

  it('notices core types whose references were left out', () => {
    expect(startProblems({ schemaTypes: coreSchemaTypes })).toContain(
      'money: The schema refers to "currencyCode", and there is no type of that name.',
    )
  })

  it('asks for documentation only with validateDocs', () => {
    const options = {
      enumTypes: [size],
      schemaTypes: [{ name: 'n', title: 'N', paragraphs: ['A'], examples: [{ value: 1 }], jsonSchema: {} }],
    }
    expect(startProblems(options)).toEqual([])
    expect(startProblems({ ...options, validateDocs: true })).toEqual([
      'shop.size: title is required.',
      'shop.size: paragraphs is required.',
      'n: examples[0].paragraphs is required.',
    ])
  })

  it('fills in what was left out, keeps unknown keys and hands out copies', () => {
    const types = new TypeSystem({
      enumTypes: [{ name: 'myFlag', owner: 'sales', items: [{ value: true, text: 'On' }] }],
      schemaTypes: [{ name: 'n', examples: [{ value: 1 }], jsonSchema: {} }],
      fieldBlockDefinitions: [{ name: 'b', fields: { a: { type: 'n', default: 1 } } }],
    })
    types.getPatchedEnumTypes()[0].items.pop()
    expect(types.getPatchedEnumTypes()).toEqual([
      {
        name: 'myFlag',
        title: 'My Flag',
        owner: 'sales',
        paragraphs: [],
        items: [{ value: true, text: 'On', symbol: '', isDeprecated: false, paragraphs: [] }],
      },
    ])
    expect(types.getPatchedSchemaTypes()).toEqual([
      {
        name: 'n',
        title: 'N',
        paragraphs: [''],
        examples: [{ value: 1, paragraphs: [''] }],
        validTestCases: [],
        invalidTestCases: [],
        jsonSchema: {},
      },
    ])
    expect(types.getPatchedFieldBlockDefinitions()).toEqual([
      {
        name: 'b',
        fields: { a: { type: 'n', default: 1, isRequired: false, isNullable: false, isArray: false } },
      },
    ])
  })
})

describe('field blocks', () => {
  const types = new TypeSystem(core)

  it.each([
    [{}, {}, []],
    [{}, { a: 1, extra: 'x' }, []],
    [{}, { a: null }, ['a must be a whole number.']],
    [{}, [], ['The value must be an object.']],
    [{ isRequired: true }, { a: undefined }, ['a is required.']],
    [{ isRequired: true }, Object.create({ a: 1 }), ['a is required.']],
    [{ isGuaranteed: true }, {}, ['a is required.']],
    [{ isRequired: true, default: 1 }, {}, ['a is required.']],
    [{ isRequired: true, isNullable: true }, { a: null }, []],
    [{ isArray: true }, { a: 1 }, ['a must be a list.']],
    [{ isArray: true, isNullable: true }, { a: null }, []],
    [{ isArray: true, isNullable: true }, { a: [1, null] }, ['a[1] must be a whole number.']],
    [{ const: 'x', type: 'unresolved', isArray: true }, { a: 'x' }, []],
    [{ const: '', isNullable: true }, { a: null }, ['a must be "".']],
    [{ type: 'utcDateTime' }, { a: '2024-07-31T14:30:00Z' }, []],
  ])('%j on %j', (field, value, messages) => {
    const { errors } = types.validateFieldBlockWithFields({ a: { type: 'integer', ...field } }, value)
    expect((errors ?? []).map((error) => error.message)).toEqual(messages)
  })

  it('names every field at fault', () => {
    const fields = { 'net price': { type: 'money' }, town: { type: 'shortString', isRequired: true } }
    types.compileFieldBlockDefinition({ name: 'sale', fields })
    expect(
      types.validateFieldBlock('sale', { 'net price': { amount: 1, scaler: 2, currency: 'EUR' } }).errors,
    ).toMatchObject([
      { keyword: 'enum', dataPath: "['net price'].currency" },
      { keyword: 'required', dataPath: '', params: { missingProperty: 'town' } },
    ])
  })

  it('replaces a block of the same name, but not with a broken one', () => {
    const compile = (field) => types.compileFieldBlockDefinition({ name: 'b', fields: { a: field } })
    compile({ type: 'integer' })
    compile({ type: 'string' })
    expect(() => compile({ type: 'integer', isArray: 1 })).toThrow(
      JsonotronFieldBlockDefinitionCompilationError,
    )
    expect(types.validateFieldBlock('b', { a: 'x' }).validated).toBe(true)
  })
})

it('exports its helpers', () => {
  expect(pascalCaseToTitleCase('helloWorld')).toBe('Hello World')
  expect(deepClone({ a: [1], b: undefined })).toStrictEqual({ a: [1] })
  const ajv = createCustomisedAjv([{ name: 'x', validate: (text) => text === 'x' }])
  const validate = ajv.compile({ properties: { run: { customTypeOf: 'function' }, name: { format: 'x' } } })
  expect([{ run() {}, name: 'x' }, { run: 1 }, { name: 'y' }].map((value) => validate(value))).toEqual([
    true,
    false,
    false,
  ])
})
