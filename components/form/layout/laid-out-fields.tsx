import { clsx } from 'clsx'
import { Fragment, use, useMemo, useRef, type ReactNode } from 'react'
import { ObjectInput } from '@/components/fields/inputs/containers/object'
import { FormScopeContext, PlacedContext } from '@/components/fields/inputs/form-scope'
import type { ObjectInputProps } from '@/components/fields/inputs/input-props'
import { pointerTo } from '@/components/fields/json'
import { Tabs } from '@/components/ui/tabs'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { pathsInWhen } from '@/lib/protocol/when'
import { meets } from './meets'
import { PlacedField } from './placed-field'
import { Places } from './places'
import { FaultBadge, Section } from './section'
import { useSections, type SectionState } from './use-sections'

interface LaidOutFieldsProps {
  collection: CollectionManifest
  /** What the document's fields would be drawn with, were there no layout. */
  form: ObjectInputProps
  /** Stands at the foot of the side column. */
  aside?: ReactNode
}

export function hasSideColumn({ layout = [] }: CollectionManifest): boolean {
  return layout.some(({ side }) => side)
}

/** It keeps one set for as long as it can, since every object's input renders when that changes. */
function Placed({ pointers, children }: { pointers: string; children: ReactNode }): ReactNode {
  const placed = useMemo(() => new Set<string>(JSON.parse(pointers)), [pointers])
  return <PlacedContext value={placed}>{children}</PlacedContext>
}

/** A document's inputs, in the sections of its collection's `layout`. */
export function LaidOutFields({ collection, form, aside }: LaidOutFieldsProps): ReactNode {
  const { name, layout = [], constructorParameters } = collection
  const { shape, value, omit: discriminator, first: chooser } = form
  const frame = useRef<HTMLDivElement>(null)

  // A constructor's form may lack what a condition is about, and then the section always shows.
  const canJudge = (path: string): boolean =>
    shape !== constructorParameters || shape.fields.some((field) => field.name === path.split('.')[0])
  const applies = layout.map(({ when }) => !pathsInWhen(when).every(canJudge) || meets(shape, value, when))
  const { sections, askedTab, askTab, fold, setFocused } = useSections(name, layout, applies, frame)

  const places = new Places(form, use(FormScopeContext).stored)
  if (discriminator) places.taken.add(pointerTo('', discriminator))
  const taken = layout.map(({ fields }) => fields.map((path) => places.take(path)))
  const inputs = layout.map(({ fields }, index) =>
    fields.flatMap((path, position) => {
      if (path === discriminator) return <Fragment key={path}>{chooser}</Fragment>
      const place = taken[index]?.[position]
      return place && places.hasRest(place) ? <PlacedField key={path} place={place} form={form} /> : []
    }),
  )
  const unplacedChooser = layout.some(({ fields }) => fields.includes(discriminator ?? ''))
    ? undefined
    : chooser
  const hasRest = places.hasRest() || Boolean(unplacedChooser)

  const present = sections.filter(({ index }) => inputs[index]?.length)
  const tabbed = present.filter(({ tab }) => tab)
  const tabs = [...new Set(tabbed.flatMap(({ tab, shows }) => (shows && tab) || []))]
  const currentTab = tabs.find((tab) => tab === askedTab) ?? tabs[0]
  const firstTabbed = layout.findIndex(({ tab }) => tab)
  const plain = present.filter(({ tab, side }) => !tab && !side)
  const beside = present.filter(({ side }) => side)
  const hasSide = Boolean(aside) || beside.some(({ shows }) => shows)
  const faultsOf = (tab: string): number =>
    tabbed.reduce((count, section) => count + (section.tab === tab ? section.faults : 0), 0)

  const draw = (section: SectionState): ReactNode => (
    <Section
      key={section.index}
      data-section={section.index}
      title={section.title}
      hidden={!section.shows || (section.tab !== undefined && section.tab !== currentTab)}
      isCollapsed={section.isCollapsed}
      faults={section.faults}
      onFold={() => fold(section)}
      onFocus={() => setFocused(section.index)}
      onBlur={() => setFocused(undefined)}
    >
      {inputs[section.index]}
    </Section>
  )

  return (
    <Placed pointers={JSON.stringify([...places.taken])}>
      <div ref={frame} className="@container">
        <div
          className={clsx(
            'grid items-start gap-x-6 gap-y-4',
            hasSide && '@4xl:grid-cols-[minmax(0,1fr)_20rem]',
          )}
        >
          <div className="flex min-w-0 flex-col gap-4">
            {plain.filter(({ index }) => index < firstTabbed).map(draw)}
            <div hidden={currentTab === undefined}>
              <Tabs
                inner
                label="Parts of the form"
                value={currentTab ?? ''}
                onChange={askTab}
                tabs={tabs.map((tab) => ({
                  value: tab,
                  label: (
                    <>
                      {tab} <FaultBadge count={faultsOf(tab)} />
                    </>
                  ),
                }))}
              >
                <div className="flex flex-col gap-4">{tabbed.map(draw)}</div>
              </Tabs>
            </div>
            {plain.filter(({ index }) => index > firstTabbed).map(draw)}
            {hasRest && <ObjectInput {...form} flush={present.length === 0} first={unplacedChooser} />}
          </div>
          <div hidden={!hasSide} className="flex min-w-0 flex-col gap-4">
            {beside.map(draw)}
            {aside}
          </div>
        </div>
      </div>
    </Placed>
  )
}
