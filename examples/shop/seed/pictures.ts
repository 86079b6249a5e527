import type { Dice } from './dice.ts'
import { drawings } from './drawings.ts'

const SIDE = 320
const hues = [10, 200, 36, 240, 155, 340, 180]

export type Scene = 'studio' | 'day' | 'dusk'

const colour = (hue: number, saturation: number, lightness: number): string =>
  `hsl(${hue},${saturation}%,${lightness}%)`

function item(name: string, hue: number): string {
  const colours = {
    main: colour(hue, 52, 50),
    dark: colour(hue, 48, 35),
    light: colour(hue, 70, 95),
    ink: colour(hue, 22, 20),
    steel: '#98a2ad',
    glow: '#ffd35c',
  }
  const paths = (drawings[name] ?? []).map(([tone, path, width]) =>
    width
      ? `<path d="${path}" fill="none" stroke="${colours[tone]}" stroke-width="${width}" stroke-linecap="round"/>`
      : `<path d="${path}" fill="${colours[tone]}"/>`,
  )
  return `<ellipse cx="50" cy="84" rx="32" ry="3" opacity=".12"/>${paths.join('')}`
}

function studio(dice: Dice, hue: number): string {
  const centre = `cx="${dice.between(44, 56)}" cy="${dice.between(44, 52)}"`
  return `<rect width="100" height="100" fill="${colour(hue, 55, 91)}"/><circle ${centre} r="38" fill="${colour(hue, 60, 84)}"/>`
}

function mountains(dice: Dice, isDusk: boolean): string {
  const [sky, land] = isDusk ? [dice.between(5, 30), 275] : [dice.between(190, 210), 175]
  const ridges = [0, 1, 2].map((row) => {
    const peaks = [0, 18, 36, 52, 68, 84, 100].map(
      (x, index) => `L${x} ${36 + row * 19 + (index % 2 ? -1 : 1) * dice.between(2, 11 - row * 4)}`,
    )
    return `<path d="M0 100${peaks.join('')}V100z" fill="${colour(land - row * 14, 26, 74 - row * 9)}"/>`
  })
  const sun = `<circle cx="${dice.between(15, 85)}" cy="${isDusk ? 30 : 15}" r="9" fill="#fff4cf"/>`
  return `<rect width="100" height="100" fill="${colour(sky, 80, 84)}"/>${sun}${ridges.join('')}`
}

/** A product such as `Fell Head Torch`, as SVG. It has one colour in every scene. */
export function drawProduct(dice: Dice, product: string, scene: Scene): string {
  const letters = [...product].reduce((sum, letter) => sum + letter.charCodeAt(0), 0)
  const hue = (hues[letters % hues.length] ?? 0) + (letters % 17) - 8
  const goods = item(product.slice(product.indexOf(' ') + 1), hue)
  const content =
    scene === 'studio'
      ? studio(dice, hue) + goods
      : `${mountains(dice, scene === 'dusk')}<g transform="translate(${dice.between(8, 22)} 33) scale(.7)">${goods}</g>`
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${SIDE}" height="${SIDE}" viewBox="0 0 100 100">${content}</svg>`
}
