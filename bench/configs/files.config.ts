export default {
  stores: { main: JSON.parse(process.env.STORE ?? '{}') },
  domain: {
    films: {
      resourceMethods: ['GET', 'POST'],
      schema: { file: 'string' },
      files: { file: { store: 'main', maxBytes: 2 ** 31 } },
    },
  },
}
