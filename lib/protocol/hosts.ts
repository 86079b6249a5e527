/** Whether an address has one of these origins, in which `*` stands for subdomains. */
export function isOnHosts({ origin }: URL, origins: string[]): boolean {
  return origins.some((allowed) => {
    const [start = '', end] = allowed.split('*')
    return end === undefined ? origin === allowed : origin.startsWith(start) && origin.endsWith(end)
  })
}
