import { NestFactory } from '@nestjs/core'
import { getConnectionToken } from '@nestjs/mongoose'
import type { NestExpressApplication } from '@nestjs/platform-express'
import compression from 'compression'
import type { Request } from 'express'
import session from 'express-session'
import { Fieldbook } from 'fieldbook'
import { ShopModule } from './shop.module'

async function bootstrap() {
  const app = await NestFactory.create<NestExpressApplication>(ShopModule, { logger: ['error'] })
  const fieldbook = new Fieldbook({
    models: [app.get(getConnectionToken())],
    auth: { identify: (req: Request) => req.session.user ?? null, signInUrl: '/login' },
  })
  app.use(compression())
  app.useBodyParser('json')
  app.useBodyParser('urlencoded', { extended: true })
  app.use(session({ secret: process.env.SESSION_SECRET!, resave: false, saveUninitialized: false }))
  app.use('/back/office', fieldbook.handler)
  await app.listen(process.env.PORT!, '127.0.0.1')
  console.log(await app.getUrl())
}

void bootstrap()
