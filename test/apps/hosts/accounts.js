const { randomUUID } = require('node:crypto')
const mongoose = require('mongoose')

const staff = [
  { id: 'u1', name: 'Ann Otter', email: 'ann@example.com', roles: ['admin'] },
  { id: 'u2', name: 'Bo Heron', email: 'bo@example.com', roles: ['viewer'] },
]
const sessions = () => mongoose.connection.collection('sessions')
const idIn = (cookie) => /(?:^|; )session=([\w-]+)/.exec(cookie ?? '')?.[1] ?? ''

exports.findUser = (email) => staff.find((user) => user.email === email)

// For the hosts that have no session middleware.
exports.startSession = async (email) => {
  const { insertedId } = await sessions().insertOne({ _id: randomUUID(), email })
  return `session=${insertedId}; Path=/; HttpOnly; SameSite=Lax`
}
exports.endSession = (cookie) => sessions().deleteOne({ _id: idIn(cookie) })
exports.userOfSession = async (cookie) =>
  exports.findUser((await sessions().findOne({ _id: idIn(cookie) }))?.email) ?? null
