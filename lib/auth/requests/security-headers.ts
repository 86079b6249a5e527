const everywhere = {
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
}

/** For every API reply: it is data, to be neither run, framed nor kept by a cache. */
export const securityHeaders: Readonly<Record<string, string>> = {
  ...everywhere,
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'cache-control': 'no-store',
}

interface Page {
  nonce: string
  https: boolean
  /** React's development build needs `eval`. */
  development: boolean
  imageOrigins: string[]
}

export function pageHeaders({ nonce, https, development, imageOrigins }: Page): Record<string, string> {
  const policy = [
    "default-src 'self'",
    `script-src 'nonce-${nonce}' 'strict-dynamic'${development ? " 'unsafe-eval'" : ''}`,
    // Menus and charts are positioned by style attributes, which a nonce cannot cover.
    "style-src 'self' 'unsafe-inline'",
    ["img-src 'self' data: blob:", ...imageOrigins].join(' '),
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ]
  return {
    ...everywhere,
    'content-security-policy': policy.join('; '),
    'x-frame-options': 'DENY',
    'cross-origin-opener-policy': 'same-origin',
    'permissions-policy': 'camera=(), microphone=(), geolocation=()',
    ...(https && { 'strict-transport-security': 'max-age=31536000' }),
  }
}
