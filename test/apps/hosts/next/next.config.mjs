export default { serverExternalPackages: ['fieldbook'] }
