import type { Download } from './download.ts'

const version = '8.0.17'
const silenceMs = 5000

export const official: Download = {
  version,
  label: 'the official download',

  async fetchInto(folder: string): Promise<string> {
    const { MongoBinaryDownload } = await import('mongodb-memory-server-core/lib/util/MongoBinaryDownload.js')
    const { DryMongoBinary } = await import('mongodb-memory-server-core/lib/util/DryMongoBinary.js')
    type Request = Parameters<InstanceType<typeof MongoBinaryDownload>['httpDownload']>

    // Left alone, it waits three minutes for a silent network and writes to standard output.
    class ImpatientDownload extends MongoBinaryDownload {
      override httpDownload(...[url, options, target, partial]: Request): Promise<string> {
        return super.httpDownload(url, options, target, partial, 1, 0, silenceMs)
      }
      override printDownloadProgress(chunk: { length: number }): void {
        this.dlProgress.current += chunk.length
      }
    }

    const options = await DryMongoBinary.generateOptions({ version, downloadDir: folder })
    return new ImpatientDownload({ ...options, downloadDir: folder, checkMD5: true }).getMongodPath()
  },
}
