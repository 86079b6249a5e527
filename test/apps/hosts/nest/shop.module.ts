import { Body, Controller, Get, HttpCode, Module, Post, Session } from '@nestjs/common'
import { MongooseModule } from '@nestjs/mongoose'
import { findUser } from '../accounts.js'
import { schemas } from '../schemas.js'

declare module 'express-session' {
  interface SessionData {
    user: { id: string; name: string; email: string; roles: string[] }
  }
}

@Controller()
class ShopController {
  @Get()
  home() {
    return 'The shop'
  }

  @Post('login')
  login(@Session() session, @Body('email') email: string) {
    session.user = findUser(email)
  }

  @Post('logout')
  logout(@Session() session) {
    return new Promise((resolve) => session.destroy(resolve))
  }

  @Post('echo')
  @HttpCode(200)
  echo(@Body() body: object) {
    return body
  }

  @Get('back/officer')
  officer() {
    return 'The officer'
  }
}

@Module({
  imports: [
    MongooseModule.forRoot(process.env.MONGODB_URI!),
    MongooseModule.forFeature([
      { name: 'Product', schema: schemas.product },
      { name: 'Delivery', schema: schemas.delivery },
    ]),
  ],
  controllers: [ShopController],
})
export class ShopModule {}
