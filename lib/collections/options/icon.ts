import * as lucide from 'lucide'
import { z } from 'zod'
import { labelOf } from '../../fields/members.ts'
import type { CollectionIcon } from '../../protocol/layout.ts'

interface Icon {
  drawing: CollectionIcon['drawing']
  /** What a collection with this icon is likely to hold. */
  nouns: string[]
}

const icon = (drawing: Icon['drawing'], ...nouns: string[]): Icon => ({ drawing, nouns })

const icons = {
  table: icon(lucide.Table2),
  activity: icon(lucide.Activity, 'log', 'event', 'audit', 'metric'),
  archive: icon(lucide.Archive, 'archive', 'backup'),
  banknote: icon(lucide.Banknote, 'transaction', 'payout', 'refund', 'expense', 'transfer'),
  bell: icon(lucide.Bell, 'notification', 'alert', 'reminder'),
  book: icon(lucide.Book, 'book', 'course', 'lesson'),
  boxes: icon(lucide.Boxes, 'inventory', 'stock', 'asset'),
  briefcase: icon(lucide.Briefcase, 'job', 'project', 'deal'),
  building: icon(
    lucide.Building2,
    'company',
    'organization',
    'organisation',
    'tenant',
    'vendor',
    'supplier',
    'department',
  ),
  calendar: icon(lucide.Calendar, 'booking', 'appointment', 'reservation', 'meeting', 'schedule'),
  car: icon(lucide.Car, 'car', 'vehicle'),
  chart: icon(lucide.ChartColumn, 'report', 'stat', 'statistic'),
  checklist: icon(lucide.ListChecks, 'task', 'todo'),
  clock: icon(lucide.Clock, 'session', 'shift', 'timesheet'),
  'credit-card': icon(lucide.CreditCard, 'payment', 'card'),
  file: icon(lucide.FileText, 'document', 'page', 'file', 'attachment', 'note', 'contract'),
  film: icon(lucide.Film, 'movie', 'film', 'video', 'episode'),
  flag: icon(lucide.Flag, 'flag', 'feature'),
  folder: icon(lucide.Folder, 'category', 'folder'),
  form: icon(lucide.ClipboardList, 'form', 'survey', 'submission', 'application', 'request'),
  globe: icon(lucide.Globe, 'country', 'region', 'site', 'domain', 'language', 'translation'),
  'graduation-cap': icon(lucide.GraduationCap, 'student', 'school', 'class'),
  heart: icon(lucide.Heart, 'like', 'favorite', 'favourite', 'wishlist'),
  home: icon(lucide.House, 'property', 'listing', 'room'),
  'id-card': icon(lucide.IdCard, 'staff', 'employee', 'admin', 'agent', 'author'),
  image: icon(lucide.Image, 'image', 'photo', 'picture', 'media', 'banner'),
  key: icon(lucide.KeyRound, 'key', 'token', 'credential'),
  'life-buoy': icon(lucide.LifeBuoy, 'ticket', 'issue', 'case'),
  link: icon(lucide.Link, 'link', 'redirect', 'webhook'),
  mail: icon(lucide.Mail, 'email', 'mail', 'newsletter', 'invitation', 'invite'),
  'map-pin': icon(lucide.MapPin, 'address', 'location', 'place', 'city', 'venue'),
  megaphone: icon(lucide.Megaphone, 'campaign', 'announcement', 'promotion'),
  message: icon(lucide.MessageSquare, 'comment', 'message', 'chat', 'conversation'),
  music: icon(lucide.Music, 'song', 'track', 'album', 'playlist'),
  newspaper: icon(lucide.Newspaper, 'post', 'article', 'news', 'story'),
  package: icon(lucide.Package, 'product', 'item', 'variant'),
  percent: icon(lucide.TicketPercent, 'coupon', 'discount', 'voucher'),
  receipt: icon(lucide.Receipt, 'invoice', 'receipt', 'bill', 'quote'),
  repeat: icon(lucide.Repeat, 'subscription', 'plan'),
  settings: icon(lucide.Settings, 'setting', 'config', 'option', 'preference'),
  shield: icon(lucide.Shield, 'role', 'permission', 'policy'),
  'shopping-cart': icon(lucide.ShoppingCart, 'order', 'cart', 'purchase', 'sale'),
  star: icon(lucide.Star, 'review', 'rating'),
  store: icon(lucide.Store, 'store', 'shop', 'branch'),
  tag: icon(lucide.Tag, 'tag', 'label', 'brand'),
  truck: icon(lucide.Truck, 'shipment', 'delivery', 'carrier'),
  users: icon(
    lucide.Users,
    'user',
    'customer',
    'client',
    'member',
    'person',
    'people',
    'contact',
    'account',
    'team',
    'profile',
  ),
  utensils: icon(lucide.Utensils, 'recipe', 'restaurant', 'meal'),
  warehouse: icon(lucide.Warehouse, 'warehouse'),
  wrench: icon(lucide.Wrench, 'service', 'repair', 'tool'),
}

export type IconName = keyof typeof icons

export const iconNames = Object.keys(icons) as IconName[]

/** Any text passes, so that a wrong name gets a hint and does not hide the collection's other mistakes. */
export const iconOption = z.custom<IconName>((value) => typeof value === 'string', 'must be text').optional()

/** The last word that is known decides, so that `product_reviews` are reviews. */
function guessedIcon(name: string): IconName | undefined {
  const words = labelOf(name).toLowerCase().split(/[ .]/)
  const forms = (noun: string): string[] => [noun, `${noun}s`, `${noun}es`, noun.replace(/y$/, 'ies')]
  return words
    .flatMap((word) => iconNames.find((each) => icons[each].nouns.flatMap(forms).includes(word)) ?? [])
    .at(-1)
}

export function iconOf(collection: { name: string; icon?: IconName }): CollectionIcon {
  const name = collection.icon ?? guessedIcon(collection.name) ?? 'table'
  return { name, drawing: icons[name].drawing }
}
