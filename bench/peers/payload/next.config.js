import { withPayload } from '@payloadcms/next/withPayload'

export default withPayload({
  // Or Next.js would take the product, which holds this folder, for the project.
  turbopack: { root: import.meta.dirname },
  outputFileTracingRoot: import.meta.dirname,
  typescript: { ignoreBuildErrors: true },
  agentRules: false,
  experimental: { agentUpgrade: false },
})
