import { Fieldbook } from 'fieldbook'
import { userOfSession } from '../../../../../accounts.js'
import { Delivery, Product } from '../../../../../models.js'

const fieldbook = new Fieldbook({
  basePath: '/back/office',
  models: [Product, Delivery],
  auth: { identify: (request) => userOfSession(request.headers.get('cookie')), signInUrl: '/login' },
})

const handle = (request) => fieldbook.fetch(request)
export { handle as GET, handle as POST, handle as PUT, handle as PATCH, handle as DELETE }
