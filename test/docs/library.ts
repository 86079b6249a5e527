/** Stores one document in each collection of the library that takes writes. `post` answers with the stored item. */
export async function stockLibrary(post) {
  const book = await post('books', {
    title: `It's "$(exit 1)" & \`more\` \\ 100% [ø]`,
    price: { amount: 1250, scaler: 2, currency: 'eur' },
    contents: [{ heading: 'One', sections: [{ heading: 'First', sections: [] }] }],
  })
  const reader = await post('readers', {
    name: "O'Neill; exit 1",
    card: 'ab-17',
    'year of birth': null,
    password: 'a long password',
  })
  const loan = await post('loans', {
    kind: 'Postal',
    carrier: 'post',
    number: 'L-0001',
    book: book._id,
    reader: reader._id,
    due: '2090-01-31T09:00:00.000Z',
    fine: '4.10',
    barcode: '9007199254740993',
    pin: '1234',
    stamps: { out: 1 },
    remarks: [{ text: 'Worn', replies: [{ text: 'Seen' }] }],
    extra: { any: ['thing'] },
  })
  return { books: book, readers: reader, loans: loan }
}
