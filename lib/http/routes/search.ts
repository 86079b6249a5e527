import { z } from 'zod'
import { searchEverywhere } from '../../engine/read/search-everywhere.ts'
import { Refusal } from '../../errors.ts'
import { CollectionHits } from '../../protocol/replies.ts'
import { wordsOf } from '../../query/search.ts'
import { route } from '../route.ts'
import { streamedReply } from '../streamed-reply.ts'

const NDJSON = 'application/x-ndjson'

export const searchRoute = route('GET /_/search', 'search all collections', {
  summary: 'Find a few documents in each collection',
  description:
    'Each collection that has matches, or could not be searched, gets a line as soon as it has answered.',
  query: z.object({ search: z.string('is missing').describe('Words, as for a list.') }),
  replies: { 200: null },
  streams: { [NDJSON]: CollectionHits },
  handle({ c, call, query: { search } }) {
    if (wordsOf(search).length === 0) throw new Refusal('bad_query', 'Query `search` has no words.')
    return streamedReply(
      c,
      NDJSON,
      (send, signal) => searchEverywhere(call, search, (found) => send(`${JSON.stringify(found)}\n`), signal),
      // A collection's failure is told in its own line.
      () => '',
    )
  },
})
