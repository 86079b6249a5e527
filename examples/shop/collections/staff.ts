import { randomBytes, scryptSync } from 'node:crypto'
import mongoose, { Schema } from 'mongoose'

export function hashOf(password: string): string {
  const salt = randomBytes(16).toString('hex')
  return `scrypt:${salt}:${scryptSync(password, salt, 32).toString('hex')}`
}

const schema = new Schema(
  {
    firstName: { type: String, required: true },
    lastName: { type: String, required: true },
    email: { type: String, required: true, unique: true, lowercase: true, typeName: 'emailAddress' },
    team: { type: String, enum: ['support', 'warehouse', 'buying'], required: true },
    active: { type: Boolean, default: true },
    // `select: false` makes it a secret: the console can set it, and nobody can read it.
    password: { type: String, select: false, minLength: 8, description: 'For the warehouse scanners.' },
  },
  {
    timestamps: true,
    virtuals: {
      fullName: {
        get(): string {
          return `${this.firstName} ${this.lastName}`
        },
      },
    },
  },
)

schema.pre('save', function () {
  if (this.password && this.isModified('password')) this.password = hashOf(this.password)
})

export const staff = {
  model: mongoose.models.Staff ?? mongoose.model('Staff', schema, 'staff'),
  label: 'Staff member',
  pluralLabel: 'Staff',
  description: 'The people who answer tickets and pack orders. All of them are generated.',
  group: 'Support',
  sort: 'lastName firstName',
  labelField: 'fullName',
  columns: ['fullName', 'email', 'team', 'active'],
}
