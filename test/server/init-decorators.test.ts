import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { install } from '../../bench/support/install.js'
import { root, runCli } from '../support/cli.ts'
import { it } from '../support/projects.ts'

/** The packages and compiler options of one of the sample applications. */
const setUpOf = (app: string) =>
  Object.fromEntries(
    ['package.json', 'package-lock.json', '.npmrc', 'tsconfig.json'].map((name) => [
      name,
      readFileSync(join(root, 'test/apps', app, name), 'utf8'),
    ]),
  )

const nestClass = (name: string, members: string, options = '') => `
  @Schema(${options}) export class ${name} { ${members} }
  export const ${name}Schema = SchemaFactory.createForClass(${name})`

it('registers NestJS schemas as their modules do', { timeout: 240_000 }, async ({ project }) => {
  const app = project({
    ...setUpOf('nest'),
    'tsconfig.json': JSON.stringify({
      compilerOptions: {
        module: 'commonjs',
        target: 'es2021',
        experimentalDecorators: true,
        skipLibCheck: true,
        types: ['node'],
      },
      exclude: ['node_modules', 'src/zoo.module.ts'],
    }),
    'tsconfig.build.json': '{ "extends": "./tsconfig.json" }',
    'src/names.ts': `export enum Names { Keeper = 'Employee' }`,
    'src/zoo.schema.ts': [
      `import { Prop, Schema, SchemaFactory } from '@nestjs/mongoose'`,
      nestClass('Collar', '@Prop() size: number'),
      nestClass('Animal', '@Prop({ type: CollarSchema }) collar: Collar', `{ discriminatorKey: 'kind' }`),
      nestClass('Bird', '@Prop() wings: number'),
      nestClass('Keeper', '@Prop() name: string'),
      '@Schema() export class Pen { @Prop() area: number }',
    ].join('\n'),
    'src/zoo.module.ts': `throw new Error('A module was loaded.')
      MongooseModule.forFeature([
        { name: Animal.name, schema: AnimalSchema, discriminators: [{ name: Bird.name, schema: BirdSchema }] },
        { schema: SchemaFactory.createForClass(Pen), name: 'Pen', collection: 'enclosures' },
      ])
      MongooseModule.forFeature([{ name: 'Archive', schema: CollarSchema }], 'archive')
      MongooseModule.forFeatureAsync([
        { name: Names.Keeper, useFactory: () => { const schema = KeeperSchema; schema.pre('save', hash); return schema } },
      ])`,
  })
  install(app.cwd)
  const printed = await app.init()
  expect(app.config()).toMatchInlineSnapshot(`
    "import mongoose from 'mongoose'
    import { SchemaFactory } from '@nestjs/mongoose'
    import { KeeperSchema, AnimalSchema, BirdSchema, Pen } from './src/zoo.schema'

    mongoose.model('Employee', KeeperSchema)
    mongoose.model('Animal', AnimalSchema)
    mongoose.model('Animal').discriminator('Bird', BirdSchema)
    mongoose.model('Pen', SchemaFactory.createForClass(Pen), 'enclosures')

    export default {
      database: process.env.MONGODB_URI,
      models: [
        mongoose,
        // Read-only until the schema has the hooks that 'src/zoo.module.ts' gives it.
        { model: mongoose.model('Employee'), policy: { create: false, patch: false, replace: false, delete: false } },
      ],
    }
    "
  `)
  expect(printed).toContain('Employee is read-only, because src/zoo.module.ts may give it hooks')
  expect(printed).toContain(`it puts Archive on the connection 'archive'`)
  expect(printed).toContain('to "exclude" in tsconfig.build.json')
  expect(await app.collections()).toEqual(['animals', 'employees', 'enclosures'])
  const script = join(app.cwd, 'node_modules/typescript/bin/tsc')
  expect(await runCli(['--noEmit'], { cwd: app.cwd, script })).toMatchObject({ code: 0, stdout: '' })
})

it(
  'makes models of Typegoose classes, but not of those that are embedded',
  { timeout: 240_000 },
  async ({ project }) => {
    const app = project({
      ...setUpOf('typegoose'),
      'src/stable.ts': `import { prop } from '@typegoose/typegoose'
      export class Saddle { @prop() size!: number }
      export class Horse { @prop() name!: string; @prop() saddle?: Saddle }`,
    })
    install(app.cwd)
    expect(await app.init()).toContain('Saddle: it is only ever embedded, in Horse.')
    expect(app.config()).toMatchInlineSnapshot(`
      "import { getModelForClass } from '@typegoose/typegoose'
      import mongoose from 'mongoose'
      import { Horse, Saddle } from './src/stable'

      getModelForClass(Horse)
      getModelForClass(Saddle)

      export default {
        database: process.env.MONGODB_URI,
        models: [mongoose.model('Horse')],
      }
      "
    `)
    expect(await app.collections()).toEqual(['horses'])
  },
)
