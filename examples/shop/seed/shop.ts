import { generateCoupons } from './coupons.ts'
import { generateCustomers, type Customer } from './customers.ts'
import { Dice } from './dice.ts'
import { addDrift } from './drift.ts'
import { generateOrders, type Order } from './orders.ts'
import { generateProducts, type Product } from './products.ts'
import { generateReviews } from './reviews.ts'
import { generateStaff } from './staff.ts'
import { generateTickets, type Ticket } from './tickets.ts'

/** The documents of each collection, as they are stored. */
export type Shop = {
  customers: Customer[]
  products: Product[]
  orders: Order[]
  tickets: Ticket[]
  staff: object[]
  reviews: { _id: unknown }[]
  coupons: object[]
}

export function generateShop(now: Date): Shop {
  const dice = new Dice(now)
  const emails = new Set<string>()
  const staff = generateStaff(dice, emails)
  const customers = generateCustomers(dice, emails)
  const products = generateProducts(dice)
  const coupons = generateCoupons(dice)
  const orders = generateOrders(dice, customers, products, coupons)
  const tickets = generateTickets(dice, { orders, customers, products, staff })
  const reviews = generateReviews(dice, orders)
  const shop = { customers, products, orders, tickets, staff, reviews, coupons }
  addDrift(dice, shop)
  return shop
}
