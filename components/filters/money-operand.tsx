import type { ReactNode } from 'react'
import { useSharedMoney } from '@/components/insight/shared-money'
import { isCurrency, isScaler } from '@/components/fields/money'
import { NO_FILTER } from '@/lib/client/table/table-view'
import { singleShape, type NumberShape, type Shape } from '@/lib/protocol/shape'

interface MoneyOperandProps {
  shape: Shape
  /** Shown until it is known what a typed number would mean. */
  waiting: ReactNode
  children(shape: Shape): ReactNode
}

function Scaled(props: MoneyOperandProps & { money: NonNullable<NumberShape['amountOf']> }): ReactNode {
  const { shape, money, waiting, children } = props
  const { currency, scaler, isPending } = useSharedMoney(money.collection, money.path, NO_FILTER)
  if (isPending) return waiting
  if (!isScaler(scaler)) return children(shape)
  const numberFormat = { divideBy: 10 ** scaler, ...(isCurrency(currency) && { currency }) }
  const amount = { ...singleShape(shape), numberFormat }
  return children(shape.kind === 'array' ? { ...shape, items: amount } : amount)
}

/** The amount of a `money` value is compared in minor units. It reads as money if the whole collection has one scale. */
export function MoneyOperand(props: MoneyOperandProps): ReactNode {
  const single = singleShape(props.shape)
  const money = single.kind === 'number' && !single.numberFormat && single.amountOf
  return money ? <Scaled {...props} money={money} /> : props.children(props.shape)
}
