import { ArrowRightLeft, Ban, type LucideIcon, Trash2, TriangleAlert, Unlink } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Notice } from '@/components/ui/notice'
import { useManifest } from '@/lib/client/data/manifest'
import { formatCount, formatList, inSentence } from '@/lib/client/format'
import { ApiError } from '@/lib/client/requests/api'
import { urls } from '@/lib/client/urls'
import type { DeleteEffect } from '@/lib/protocol/deletion'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { Relation } from '../related/relations'
import { type Referrer, referrersIn } from './referrers'

const icons: Record<DeleteEffect['action'], [LucideIcon, string]> = {
  keep: [TriangleAlert, 'text-warning'],
  unset: [Unlink, 'text-muted'],
  cascade: [Trash2, 'text-danger'],
  move: [ArrowRightLeft, 'text-muted'],
  restrict: [Ban, 'text-danger'],
}

/** Follows "3 orders". Where a hook runs, there is no promising that they stay. */
function outcomeOf({ action, field, path }: Referrer, deleted: CollectionManifest): string {
  const name = `“${field?.label ?? path}”`
  return {
    keep: deleted.hasDeleteHooks
      ? `may be left with ${name} pointing to nothing.`
      : `will stay, with ${name} pointing to nothing.`,
    unset:
      field?.shape.kind === 'array'
        ? `will have what is deleted taken out of ${name}.`
        : `will have ${name} emptied.`,
    cascade: 'will be deleted too.',
    move: `will have ${name} changed to the ${inSentence(deleted.title)} that you chose.`,
    restrict: `must not be left without ${name}.`,
  }[action]
}

interface DeleteEffectsProps {
  collection: CollectionManifest
  effects: DeleteEffect[]
  /** Those of one document, by which its referrers can be opened. */
  relations?: Relation[]
}

/** What a delete will do to other documents, as its dry run tells. */
export function DeleteEffects({ collection, effects, relations = [] }: DeleteEffectsProps): ReactNode {
  const referrers = referrersIn(effects, useManifest().collections)
  return (
    <>
      {referrers.length > 0 && (
        <ul aria-label="What happens to other documents" className="card divide-y text-ink">
          {referrers.map((referrer) => {
            const { path, action, count, reference } = referrer
            const { name, title, pluralTitle } = referrer.collection
            const [Icon, colour] = icons[action]
            const documents = formatCount(count, inSentence(title), inSentence(pluralTitle))
            const where = relations.find(
              (one) => one.collection.name === name && one.field.path === path,
            )?.where
            return (
              <li key={`${name} ${path} ${action}`} className="flex items-start gap-2 px-3 py-2">
                <Icon className={`mt-0.5 ${colour}`} />
                <span className="min-w-0 flex-1 wrap-anywhere">
                  {where ? (
                    <Link
                      href={urls.collection(name, { where })}
                      prefetch={false}
                      target="_blank"
                      className="link font-medium underline"
                    >
                      {documents}
                    </Link>
                  ) : (
                    <span className="font-medium">{documents}</span>
                  )}{' '}
                  {outcomeOf(referrer, collection)}
                </span>
                {reference?.onDelete === action && <Badge>Fixed rule</Badge>}
              </li>
            )
          })}
        </ul>
      )}
      {collection.hasDeleteHooks && (
        <Notice tone="warning">
          Your application has its own rules for this, which may also change or delete other documents.
        </Notice>
      )}
    </>
  )
}

/** Why a rule forbids the delete, and what to do. Undefined where no rule that the caller may know of does. */
export function describeBlock(
  effects: DeleteEffect[],
  collections: CollectionManifest[],
): string | undefined {
  const blocking = referrersIn(effects, collections).filter(({ action }) => action === 'restrict')
  if (blocking.length === 0) return undefined
  const names = formatList([...new Set(blocking.map(({ collection }) => inSentence(collection.pluralTitle)))])
  return `A rule forbids deleting what ${names} still refer to. Point those ${names} elsewhere, or delete them first.`
}

export function effectsIn(error: Error | null): DeleteEffect[] | undefined {
  return error instanceof ApiError ? error.effects : undefined
}

/** Why a dry run was refused, in the words of the dialog. */
export function describeRefusal(error: Error, collections: CollectionManifest[]): string {
  if (error instanceof ApiError && error.issues.some((issue) => 'moveTo' in issue))
    return 'They can only be moved to one that exists, and is not being deleted. Choose another.'
  return describeBlock(effectsIn(error) ?? [], collections) ?? error.message
}
