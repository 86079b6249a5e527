'use client'

import { SearchX, Table2 } from 'lucide-react'
import type { ReactNode } from 'react'
import { LinkButton } from '@/components/ui/button'
import { PageHeader } from '@/components/ui/page-layout'
import { EmptyState } from '@/components/ui/states'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { Article, type Chapter, docsCrumbs } from '../article'
import { OutlineTree } from '../outline-tree'
import { referencesAmong } from '../field-entries'
import { outlineOfShape } from '../shape-outline'
import { PolicyList, RoleTable } from './access'
import { Actions, Parameters } from './actions'
import { Approvals } from './approvals'
import { IndexTable } from './index-table'
import { Presentation } from './presentation'
import { ReferenceTable } from './reference-table'
import { Routes } from './routes'

const sources = {
  docType: 'Doc type',
  domain: 'Domain resource',
  model: 'Mongoose model',
  inferred: 'Inferred from its documents',
}

function chaptersOf(collection: CollectionManifest, all: CollectionManifest[]): (Chapter | false)[] {
  const { shape, constructorParameters, operations, filters, indexes, roles } = collection
  const references = referencesAmong(all).filter((each) =>
    [each.collection, each.target].includes(collection),
  )
  return [
    {
      id: 'fields',
      title: 'Fields',
      content: <OutlineTree parts={outlineOfShape(shape).parts} anchor="fields" />,
    },
    references.length > 0 && {
      id: 'references',
      title: 'References',
      content: <ReferenceTable references={references} collection={collection} />,
    },
    constructorParameters !== undefined && {
      id: 'constructor',
      title: 'Constructor',
      description: 'What is asked for when a document is created. The constructor fills in the rest.',
      content: <Parameters shape={constructorParameters} anchor="constructor" />,
    },
    operations.length > 0 && {
      id: 'operations',
      title: 'Operations',
      description: 'Named changes to one document.',
      content: <Actions group="operations" collection={collection} />,
    },
    filters.length > 0 && {
      id: 'filters',
      title: 'Filters',
      description: 'Ready-made ways to find documents.',
      content: <Actions group="filters" collection={collection} />,
    },
    { id: 'console', title: 'In the console', content: <Presentation collection={collection} /> },
    indexes.length > 0 && {
      id: 'indexes',
      title: 'Indexes',
      description:
        'Filtering and sorting are quickest on these fields. They are shown as declared: Data health tells an admin which are built.',
      content: <IndexTable indexes={indexes} />,
    },
    {
      id: 'policy',
      title: 'Policy',
      description: `What can be done here at all. It binds admins too. ${collection.storage.note ?? ''}`,
      content: <PolicyList policy={collection.policy} />,
    },
    roles.length > 0 && {
      id: 'roles',
      title: 'Who may do what',
      content: <RoleTable collection={collection} />,
    },
    Boolean(collection.needsApproval ?? collection.canApprove) && {
      id: 'approvals',
      title: 'What waits for approval',
      content: <Approvals collection={collection} />,
    },
    { id: 'routes', title: 'Routes', content: <Routes collection={collection} /> },
  ]
}

export function CollectionPage({ name }: { name: string }): ReactNode {
  const { collections } = useManifest()
  const collection = useCollection(name)
  if (!collection) {
    return (
      <>
        <PageHeader title={name} crumbs={docsCrumbs} />
        <EmptyState
          icon={SearchX}
          title="Nothing here"
          description="There is no collection of this name that you can see."
        >
          <LinkButton href={urls.docs()}>Go to the docs</LinkButton>
        </EmptyState>
      </>
    )
  }
  return (
    <Article
      key={name}
      title={collection.pluralTitle}
      chapters={chaptersOf(collection, collections)}
      actions={
        collection.can.read && (
          <LinkButton href={urls.collection(name)}>
            <Table2 />
            Browse
          </LinkButton>
        )
      }
      name={name}
      sort={sources[collection.source]}
      prose={collection.description}
    />
  )
}
