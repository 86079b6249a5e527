// Loaded on first use, so that the server starts without the libraries that read and write files.
export { changeInBulk } from './bulk.ts'
export { exportDocuments } from './export.ts'
export { fileTooLarge } from './formats/source.ts'
export { importFile, inspectFile, permitImport } from './import.ts'
export { readBulkRequest, readExportedKeys, readFormat, readImportOptions } from './options.ts'
export { spool } from './spool.ts'
