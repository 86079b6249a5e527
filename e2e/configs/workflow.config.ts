export default {
  domain: {
    parcels: {
      labelField: 'name',
      columns: ['name', 'status'],
      resourceMethods: ['GET', 'POST'],
      itemMethods: ['GET', 'PATCH'],
      schema: { name: 'string', status: 'string', note: 'string' },
      operations: {
        ship: {
          when: { status: 'paid' },
          run({ document }) {
            document.status = 'shipped'
            return `label for ${document.name}`
          },
        },
        scrap: {
          when: { status: { $in: ['paid', 'new'] } },
          danger: true,
          run({ document }) {
            if (document.status === 'paid') throw new Error('Refund it first.')
            document.status = 'scrapped'
          },
        },
      },
    },
  },
}
