import { mongooseAdapter } from '@payloadcms/db-mongodb'
import { buildConfig, type Access, type CollectionConfig, type TextField } from 'payload'

const isClerk: Access = ({ req }) => req.user?.role === 'clerk'
const requiredText = (name: string): TextField => ({ name, type: 'text', required: true })

const users: CollectionConfig = {
  slug: 'users',
  auth: true,
  fields: [{ name: 'role', type: 'select', options: ['clerk'], saveToJWT: true }],
}

const orders: CollectionConfig = {
  slug: 'orders',
  versions: true,
  admin: { useAsTitle: 'number' },
  access: { read: isClerk, create: isClerk, update: isClerk },
  fields: [
    requiredText('number'),
    { name: 'email', type: 'email', required: true },
    {
      name: 'status',
      type: 'select',
      options: ['pending', 'paid', 'shipped', 'delivered', 'cancelled'],
      required: true,
      index: true,
    },
    { name: 'total', type: 'number', required: true, min: 0 },
    { name: 'isGift', type: 'checkbox' },
    { name: 'note', type: 'text', maxLength: 200 },
    { name: 'placedAt', type: 'date', required: true, index: true },
    { name: 'address', type: 'group', fields: ['street', 'city', 'postCode'].map(requiredText) },
    {
      name: 'lines',
      type: 'array',
      fields: [
        requiredText('sku'),
        { name: 'quantity', type: 'number', required: true, min: 1 },
        { name: 'price', type: 'number', required: true, min: 0 },
      ],
    },
  ],
}

export default buildConfig({
  secret: process.env.PAYLOAD_SECRET ?? '',
  // The fallback adds `createdAt` to every sort, after which no single-field index can serve it.
  db: mongooseAdapter({ url: process.env.MONGODB_URI ?? '', disableFallbackSort: true }),
  collections: [users, orders],
  // Both would reach for another host.
  admin: { user: 'users', avatar: 'default' },
  telemetry: false,
  graphQL: { disable: true },
})
