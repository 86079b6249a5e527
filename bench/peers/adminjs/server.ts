import AdminJSExpress from '@adminjs/express'
import { Database, Resource } from '@adminjs/mongoose'
import AdminJS from 'adminjs'
import express from 'express'
import mongoose from 'mongoose'
import { orderSchema } from '../../configs/order-schema.ts'

await mongoose.connect(process.env.MONGODB_URI ?? '')
AdminJS.registerAdapter({ Database, Resource })
// Left alone it would sort by the title column, which has no index.
const options = { sort: { sortBy: '_id', direction: 'asc' } }
const admin = new AdminJS({ resources: [{ resource: mongoose.model('Order', orderSchema()), options }] })
await admin.initialize()
express()
  .use(admin.options.rootPath, AdminJSExpress.buildRouter(admin))
  .listen(Number(process.env.PORT), '127.0.0.1')
