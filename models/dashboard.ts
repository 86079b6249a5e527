import { Schema, type Connection, type Model } from 'mongoose'
import { ownedFields, type OwnedRecord } from './owned.ts'

export interface DashboardRecord extends OwnedRecord {
  version: number
}

const schema = new Schema<DashboardRecord>(
  { ...ownedFields, version: Number },
  { collection: 'fieldbook_dashboards', versionKey: false, autoIndex: false, autoCreate: false },
).index({ 'owner.id': 1, name: 1 }, { unique: true })

export function dashboardModel(connection: Connection): Model<DashboardRecord> {
  return (
    connection.models.FieldbookDashboard ?? connection.model<DashboardRecord>('FieldbookDashboard', schema)
  )
}
