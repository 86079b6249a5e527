import { ArrowDownRight, ArrowRight, ArrowUpRight } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { inSentence } from '@/lib/client/format'
import { formatTotal, useCount } from '@/lib/client/table/rows'
import type { Figure as Counted } from '@/lib/protocol/dashboard'
import { periodText, previousText } from '../wording'
import { changeText, currenciesIn, formatFigure, valueIn } from './amounts'
import type { BodyProps } from './body-props'

/** A count, a sum or an average, once for each currency. */
export function Figure({ tile, subject, result }: BodyProps<'figure'>): ReactNode {
  const { rows, current, previous } = result
  const period = 'period' in tile ? tile.period : undefined
  const shape = 'field' in tile ? subject.fieldAt(tile.field)?.shape : undefined
  const measure = tile.kind === 'sum' || tile.kind === 'average' ? tile.kind : undefined

  const isNarrowed = Boolean(tile.filter ?? tile.where)
  const isPart = !period && !measure && isNarrowed
  const all = useCount(rows.collection, {}, isPart).data
  const whole = measure ? { total: current.count, estimated: false } : isPart ? all : undefined
  const noun = inSentence(
    (whole?.total === 1 ? subject.collection?.title : subject.collection?.pluralTitle) ?? '',
  )

  function urlOf(figure: Counted, currency: string | undefined): string {
    const amount = currency ? figure.amounts?.find((one) => one.currency === currency) : undefined
    return subject.urlOf(rows, { where: amount?.where ?? figure.where ?? rows.where })
  }

  return (
    <div className="flex-1 space-y-3 px-4 pb-4">
      {currenciesIn(previous ? [current, previous] : [current]).map((currency) => {
        const format = (value: string): string => formatFigure(value, shape, currency)
        const now = valueIn(current, currency, measure)
        const before = previous && valueIn(previous, currency, measure)
        return (
          <div key={currency ?? ''}>
            <div className="flex flex-wrap items-center gap-x-2">
              <Link
                href={urlOf(current, currency)}
                prefetch={false}
                className="min-w-0 rounded text-[1.75rem]/9 font-semibold tracking-tight wrap-anywhere hover:text-accent @max-[15.5rem]:text-2xl/9 @max-[13rem]:text-xl/9"
              >
                {now === undefined ? 'None' : format(now)}
              </Link>
              {now !== undefined && before !== undefined && (
                <Change now={Number(now)} before={Number(before)} />
              )}
            </div>
            <p className="mt-1 min-h-4 text-xs text-faint">
              {period ? periodText(period) : whole && `Of ${formatTotal(whole)} ${noun}`}
              {!period && !measure && !isNarrowed && 'In all'}
              {period && previous && (
                <>
                  , against{' '}
                  <Link
                    href={urlOf(previous, currency)}
                    prefetch={false}
                    title={`Against ${previousText(period)}`}
                    className="underline decoration-line-strong underline-offset-2 hover:text-accent"
                  >
                    {before === undefined ? 'none' : format(before)}
                    <span className="sr-only"> {previousText(period)}</span>
                  </Link>
                </>
              )}
            </p>
          </div>
        )
      })}
    </div>
  )
}

/** Neither green nor red, since more refunds are no better than fewer orders. */
function Change({ now, before }: { now: number; before: number }): ReactNode {
  const text = changeText(now, before)
  if (!text) return null
  const [Arrow, word] =
    now === before
      ? [ArrowRight, 'Unchanged']
      : now > before
        ? [ArrowUpRight, 'Up']
        : [ArrowDownRight, 'Down']
  return (
    <Badge tone={now > before ? 'accent' : 'neutral'} className="gap-0.5 pl-1">
      <Arrow />
      <span className="sr-only">{word} </span>
      {text}
    </Badge>
  )
}
