import mongoose from 'mongoose'

export const euros = { currency: 'EUR' }

// Sums are worked out in whole cents, which a JavaScript number holds exactly.
export function centsOf(amount: { toString(): string } | null | undefined): number {
  return Math.round(Number(amount?.toString() ?? 0) * 100)
}

export function eurosOf(cents: number): mongoose.Types.Decimal128 {
  return mongoose.Types.Decimal128.fromString((cents / 100).toFixed(2))
}
