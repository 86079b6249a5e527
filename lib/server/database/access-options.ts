import type { MongoClient } from 'mongodb'
import type { ConnectOptions } from 'mongoose'

/** How a client reaches its server and proves who it is. Its pool, its timeouts and its read preference stay its own. */
const ACCESS =
  /^(tls|tls(CA|CRL|CertificateKey)File(Password)?|ca|cert|key|pfx|passphrase|crl|ciphers|secureContext|rejectUnauthorized|checkServerIdentity|servername|replicaSet|directConnection|family|lookup|proxy(Host|Port|Username|Password))$/

/** From the options as the driver has parsed them, which have the same names in each of its releases. */
export function accessOptionsOf({ options }: MongoClient): ConnectOptions {
  const access = Object.entries(options).filter(([name, value]) => ACCESS.test(name) && value !== undefined)
  if (!options.credentials) return Object.fromEntries(access)
  const { username, password, source, mechanism, mechanismProperties } = options.credentials
  return {
    ...Object.fromEntries(access),
    auth: { username, password },
    authSource: source,
    authMechanism: mechanism,
    authMechanismProperties: mechanismProperties,
  }
}
