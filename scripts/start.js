await import('./build.js')

process.argv.splice(2, 0, 'serve')
await import('../dist/cli.js')
