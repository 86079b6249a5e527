/** @type {import('next').NextConfig} */
export default {
  // Read when the pages start. `basePath` would be fixed by the build.
  assetPrefix: process.env.FIELDBOOK_PAGES_BASE_PATH,
  poweredByHeader: false,
  devIndicators: false,
  agentRules: false,
  experimental: {
    // Under `fieldbook serve` the route handlers are never called, so they should not be loaded.
    preloadEntriesOnStart: false,
    agentUpgrade: false,
    // A host that is itself Next.js takes `_rsc` off the URL. The check guards shared caches, which keep none of our pages.
    validateRSCRequestHeaders: false,
  },
  // `npm test` runs the type checker once, for everything.
  typescript: { ignoreBuildErrors: true },
  outputFileTracingRoot: import.meta.dirname,
  // A user's config is loaded at run time, and must meet the same copy of Mongoose as the route handlers.
  serverExternalPackages: [
    '@modelcontextprotocol/server',
    'ajv',
    'ajv-formats',
    'better-auth',
    'file-type',
    'jiti',
    'mongodb',
    'mongodb-memory-server-core',
    'mongoose',
    'nodemailer',
    'pino',
    'sharp',
    'yauzl',
  ],
}
