export { default as demoConfig } from '../../examples/shop/fieldbook.config.ts'
export { seedDemo } from '../../examples/shop/seed.ts'
