import { Mongoose, Schema } from 'mongoose'
import { expect, it } from 'vitest'
import { fieldPaths } from '../../fields/paths.ts'
import { compileCollections } from '../../server/config/collections.ts'
import { coreEnumTypes, coreSchemaTypes, TypeSystem } from '../../types/index.ts'

const types = new TypeSystem({ enumTypes: coreEnumTypes, schemaTypes: coreSchemaTypes })

function compile(config) {
  const problems: string[] = []
  const { collections } = compileCollections(config, types, (...problem) =>
    problems.push(problem.join(' | ')),
  )
  return { collections, problems }
}
const marked = (root) =>
  Object.fromEntries(
    fieldPaths(root).flatMap(({ path, shape }) => ('richText' in shape ? [[path, shape.richText]] : [])),
  )

const part = new Schema({ text: String })
const model = new Mongoose().model(
  'Page',
  new Schema({ body: String, views: Number, tips: [String], intro: part, parts: [part] }),
)

it('marks the named fields of every source, nested and in lists, and no others', () => {
  const { collections, problems } = compile({
    docTypes: [
      {
        name: 'post',
        pluralName: 'posts',
        fields: { body: { type: 'hugeString' }, plain: { type: 'hugeString' } },
        ctor: { parameters: { body: { lookup: 'field' } }, implementation: (input) => input },
        richText: { body: 'markdown' },
      },
    ],
    domain: { notes: { schema: { body: 'string', plain: 'string' }, richText: { body: 'html' } } },
    models: [{ model, richText: { tips: 'markdown', 'parts.text': 'html' } }],
  })
  expect(problems).toEqual([])
  expect(collections.map(({ shape }) => marked(shape))).toEqual([
    { body: 'markdown' },
    { body: 'html' },
    { tips: 'markdown', 'parts.text': 'html' },
  ])
  expect(marked(collections[0].ctor.parameters.shape)).toEqual({ body: 'markdown' })
})

it.each([
  [{ bodi: 'html' }, 'models[0].richText | "bodi" is not a text field | Did you mean "body"?'],
  [{ views: 'html' }, 'models[0].richText | "views" is not a text field | Use one of: body, tips'],
  [{ body: 'rtf' }, 'models[0].richText.body | expected one of "html"|"markdown"'],
])('reports %j', (richText, problem) => {
  expect(compile({ models: [{ model, richText }] }).problems).toEqual([expect.stringContaining(problem)])
})
