const { PUBLIC_URL, OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET } = process.env

export default {
  title: 'Notebook',
  domain: {
    notes: {
      resourceMethods: ['GET', 'POST'],
      itemMethods: ['GET', 'PATCH'],
      schema: { subject: { type: 'string', required: true } },
    },
  },
  auth: {
    publicUrl: PUBLIC_URL,
    oidc: { issuer: OIDC_ISSUER, clientId: OIDC_CLIENT_ID, clientSecret: OIDC_CLIENT_SECRET, label: 'Work' },
  },
}
