import { useState, type RefObject } from 'react'
import { usePreference } from '@/lib/client/data/preferences'
import type { LayoutSection } from '@/lib/protocol/layout'
import { useFaults } from './use-faults'

export interface SectionState extends LayoutSection {
  index: number
  faults: number
  /** Whether its condition lets it show. */
  shows: boolean
  isCollapsed: boolean
}

interface Sections {
  sections: SectionState[]
  /** The tab that was last asked for, which may have gone since. */
  askedTab?: string
  askTab(tab: string): void
  fold(section: SectionState): void
  setFocused(index: number | undefined): void
}

/** Which sections are in sight. `applies` says for each whether its condition is met. */
export function useSections(
  collection: string,
  layout: LayoutSection[],
  applies: boolean[],
  frame: RefObject<HTMLElement | null>,
): Sections {
  const [collapsed = {}, setCollapsed] = usePreference<Record<string, boolean>>(`sections:${collection}`)
  const [askedTab, askTab] = useState<string>()
  // Opened for a fault, which is not remembered.
  const [opened, setOpened] = useState<number[]>([])
  const [focused, setFocused] = useState<number>()
  const [kept, setKept] = useState<number[]>([])
  const faults = useFaults(frame, (index) => {
    setOpened([...opened, index])
    askTab(layout[index]?.tab ?? askedTab)
  })

  // A section does not vanish while it is typed in or holds a fault, nor at the moment when that ends.
  const needed = [...layout.keys()].filter(
    (index) => !applies[index] && (kept.includes(index) || faults[index] || index === focused),
  )
  if (needed.join() !== kept.join()) setKept(needed)

  const keyOf = ({ tab, title }: LayoutSection): string => `${tab ?? ''}/${title}`
  return {
    sections: layout.map((section, index) => ({
      ...section,
      index,
      faults: faults[index] ?? 0,
      shows: applies[index] || needed.includes(index),
      isCollapsed: !opened.includes(index) && Boolean(collapsed[keyOf(section)] ?? section.collapsed),
    })),
    askedTab,
    askTab,
    fold(section) {
      setOpened(opened.filter((index) => index !== section.index))
      setCollapsed({ ...collapsed, [keyOf(section)]: !section.isCollapsed })
    },
    setFocused,
  }
}
