const mongoose = require('mongoose')
const { schemas } = require('./schemas.js')

exports.Product = mongoose.models.Product ?? mongoose.model('Product', schemas.product)
exports.Delivery = mongoose.models.Delivery ?? mongoose.model('Delivery', schemas.delivery)
