import express from 'express'
import { serve } from 'express-restify-mongoose'
import mongoose from 'mongoose'
import { orderSchema } from '../../configs/order-schema.ts'

await mongoose.connect(process.env.MONGODB_URI ?? '')
const router = express.Router()
serve(router, mongoose.model('Order', orderSchema()))
express().use(express.json()).use(router).listen(Number(process.env.PORT), '127.0.0.1')
