export async function register() {
  if (process.env.NEXT_RUNTIME !== 'nodejs') return
  const { default: mongoose } = await import('mongoose')
  await mongoose.connect(process.env.MONGODB_URI)
}
