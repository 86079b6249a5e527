import mongoose9 from 'mongoose'
import mongoose8 from 'mongoose8'
import { afterAll, beforeAll, describe } from 'vitest'
import { startApp, type App } from '../harness.ts'

export interface Setting {
  app: App
  /** Calls a hook's `next` on Mongoose 8, where hooks take one. */
  hook: (body: (this: any) => unknown) => any
}

/** Runs a suite on both versions of Mongoose, each with a fresh instance and the config that `configure` makes. */
export function onBothVersions(
  configure: (mongoose: any, hook: Setting['hook']) => object,
  suite: (setting: Setting) => void,
) {
  describe.each([
    ['Mongoose 9', mongoose9],
    ['Mongoose 8', mongoose8],
  ])('%s', (_name, library: any) => {
    const hook: Setting['hook'] = (body) =>
      library === mongoose9
        ? body
        : function (this: unknown, next: (error?: unknown) => void) {
            new Promise((resolve) => resolve(body.call(this))).then(() => next(), next)
          }
    const setting = { hook } as Setting
    beforeAll(async () => {
      setting.app = await startApp(configure(new library.Mongoose(), hook))
    })
    afterAll(() => setting.app.close())
    suite(setting)
  })
}
