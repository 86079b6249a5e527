export default {
  title: 'Notebook',
  domain: {
    notes: { resourceMethods: ['GET', 'POST'], schema: { subject: { type: 'string' } } },
  },
  auth: { twoFactor: { requiredFor: ['editor'] } },
}
