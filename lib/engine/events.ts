import type { ObjectId } from 'mongodb'
import type { Occurrence } from '../protocol/events.ts'
import type { Runtime } from './call.ts'
import type { Change } from './change/change.ts'
import { actorOf } from './commit/job.ts'

/** Tells each listener, later and by itself. Without a listener, the event is not even made. */
export function emit(
  { listeners, background }: Runtime,
  collection: string,
  describe: () => Occurrence,
): void {
  for (const [name, listener] of listeners) {
    const event = structuredClone({ ...describe(), collection, at: new Date().toISOString() })
    void background.run(name, () => listener(event))
  }
}

/** What the events of a single write and of a batch share. */
export function writtenBy(
  { caller, via, approval }: Change,
  id: ObjectId,
  undoes: ObjectId | undefined,
): Pick<Occurrence & { type: 'change' }, 'changeId' | 'actor' | 'via' | 'undoes' | 'requestId'> {
  return {
    changeId: id.toHexString(),
    actor: actorOf(caller),
    via,
    undoes: undoes?.toHexString(),
    requestId: approval?.requestId.toHexString(),
  }
}
