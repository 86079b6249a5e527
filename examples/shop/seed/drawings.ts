/** SVG paths in a square of 100, back to front. Each has a colour, and a width if it is a line and not an area. */
export type Drawing = [
  colour: 'main' | 'dark' | 'light' | 'ink' | 'steel' | 'glow',
  path: string,
  width?: number,
][]

const box = (x: number, y: number, width: number, height: number, r: number): string =>
  `M${x + r} ${y}H${x + width - r}q${r} 0 ${r} ${r}V${y + height - r}q0 ${r} -${r} ${r}H${x + r}q-${r} 0 -${r} -${r}V${y + r}q0 -${r} ${r} -${r}z`
const disc = (x: number, y: number, r: number): string => `M${x} ${y - r}a${r} ${r} 0 1 0 .01 0z`

const top: Drawing = [
  ['dark', 'M34 27Q24 29 22 40L15 72l10 3 9-29zM66 27q10 2 12 13l7 32-10 3-9-29z'],
  ['main', 'M34 27l10-4h12l10 4 3 55H31z'],
]
const zip: Drawing = [['light', 'M50 30v51', 1.4]]

export const drawings: Record<string, Drawing> = {
  'Head Torch': [
    ['dark', 'M50 34c-46 0-46 30 0 30s46-30 0-30', 8],
    ['main', box(31, 49, 38, 29, 8)],
    ['ink', disc(50, 63.5, 11)],
    ['glow', disc(50, 63.5, 8)],
  ],
  'Merino Socks': [
    ['dark', 'M56 18h20v38q0 6-4 10L58 79a9 9 0 0 1-13-13l11-12z'],
    ['main', 'M34 21h20v38q0 6-4 10L36 82a9 9 0 0 1-13-13l11-12z'],
    ['light', 'M34 26h20v4H34zm0 7h20v2H34zM56 23h20v4H56zM23 69l3-3 13 13-3 3a9 9 0 0 1-13-13'],
  ],
  Daypack: [
    ['ink', 'M43 25c0-11 14-11 14 0', 2.5],
    ['dark', box(22, 54, 56, 24, 5)],
    ['main', 'M28 44c0-29 44-29 44 0v33q0 6-6 6H34q-6 0-6-6z'],
    ['dark', box(35, 56, 30, 21, 4)],
    ['light', 'M39 62h22M35 43c2-16 28-16 30 0', 1.4],
  ],
  Flask: [
    ['steel', box(40, 25, 20, 10, 2)],
    ['ink', box(38, 14, 24, 13, 3)],
    ['main', box(35, 32, 30, 52, 7)],
    ['dark', 'M35 54h30v14H35z'],
    ['light', 'M41 40v9M44 64l6-7 6 7', 2],
  ],
  'Rain Jacket': [
    ...top,
    ['dark', 'M38 28c-3-21 27-21 24 0l-12 6z'],
    ['ink', 'M43 26c-1-11 15-11 14 0l-7 4z'],
    ['dark', 'M40 60l-3 12M60 60l3 12', 2],
    ...zip,
  ],
  Tent: [
    ['ink', 'M7 82l19-27M93 82L74 55', 0.8],
    ['main', 'M14 81C20 14 80 14 86 81z'],
    ['dark', 'M29 81c5-67 37-67 42 0z'],
    ['ink', 'M39 81c3-44 19-44 22 0z'],
    ['light', 'M50 48q0 22-16 33h5zM50 48c8 0 10 20 11 33h5Q60 52 50 48'],
  ],
  'Sleeping Bag': [
    ['main', 'M32 32c0-25 36-25 36 0l-6 46c-1 9-23 9-24 0z'],
    ['dark', 'M34 44q16 4 32 0M36 55q14 4 28 0M37 66q13 4 26 0M39 76q11 3 22 0', 1.5],
    ['light', disc(50, 28, 10)],
    ['ink', disc(50, 28, 7)],
  ],
  Stove: [
    ['glow', 'M50 13c12 12 11 22 0 22s-12-10 0-22'],
    ['steel', 'M31 31l8 8h22l8-8M50 39v16M50 48h15', 3.5],
    ['main', 'M29 68c0-21 42-21 42 0v15H29z'],
    ['dark', 'M29 69h42v8H29z'],
  ],
  'Sleeping Mat': [
    ['main', 'M38 26h44L70 81H15z'],
    ['dark', 'M47 38L32 75M56 38L43 75M65 38L54 75M73 38l-9 37', 1.6],
    ['dark', box(33, 18, 52, 16, 8)],
    ['light', 'M77 26c-3 0-2-5 1-4 6 2 2 10-3 8', 1.4],
  ],
  Fleece: [
    ...top,
    ['dark', 'M41 17h18l1 11-10 5-10-5zM31 77h38v6H31z'],
    ['light', box(55, 40, 9, 10, 1.5)],
    ['light', 'M50 18v30', 1.4],
  ],
  Rucksack: [
    ['dark', box(24, 46, 52, 26, 5)],
    ['main', box(31, 20, 38, 58, 8)],
    ['dark', box(29, 14, 42, 20, 8)],
    ['light', box(26, 72, 48, 12, 6)],
    ['ink', 'M41 28v22M59 28v22M38 72v12M62 72v12', 2.2],
  ],
  'Dry Bag': [
    ['ink', 'M34 30c-2-19 34-19 32 0', 3],
    ['main', 'M33 32h34l5 44q0 8-22 8t-22-8z'],
    ['dark', box(30, 27, 40, 9, 4)],
    ['light', 'M50 47c12 14 8 21 0 21s-12-7 0-21'],
  ],
  'Cook Set': [
    ['ink', 'M68 60h19M44 28c0-8 8-8 8 0', 3.5],
    ['dark', box(32, 31, 32, 22, 4)],
    ['main', box(22, 53, 52, 30, 6)],
    ['steel', box(29, 28, 38, 5, 2) + box(19, 50, 58, 5, 2)],
    ['light', 'M29 62v13', 2],
  ],
  'Trekking Poles': [
    ['steel', 'M33 18l32 66M67 18L35 84', 2],
    ['main', 'M33 18l22 45M67 18L45 63', 3.6],
    ['ink', 'M33 18l6 12M67 18l-6 12', 6],
    ['dark', 'M57 79l10-5M43 79l-10-5', 2.5],
  ],
  Tarp: [
    ['ink', 'M26 27v55M76 33v45M26 29L7 80M76 35l17 43', 1.3],
    ['dark', 'M26 29L12 64l64-29z'],
    ['main', 'M26 29q26 10 50 6 3 18 13 30-26-2-43 7-5-25-20-43'],
  ],
  Lantern: [
    ['ink', 'M37 32c-4-25 30-25 26 0', 2.2],
    ['glow', box(36, 36, 28, 36, 4)],
    ['light', box(46, 44, 8, 20, 4)],
    ['main', 'M40 27h20l9 12H31z' + box(31, 69, 38, 14, 4)],
    ['dark', 'M36 40v28M64 40v28', 2],
  ],
  Hammock: [
    ['ink', 'M14 22v60M86 22v60', 4.5],
    ['steel', 'M14 33l10 12M86 33L76 45', 1.5],
    ['dark', 'M22 43q28 14 56 0-28 44-56 0'],
    ['main', 'M22 43q28 28 56 0c-12 38-44 38-56 0'],
  ],
  'Down Jacket': [
    ...top,
    ['dark', 'M34 39h32M33 50h34M33 61h34M32 72h36', 1.5],
    ['dark', box(39, 17, 22, 12, 5)],
    ...zip,
  ],
  'Bivvy Bag': [
    ['main', 'M28 42q18 14 54 22 9 3 8 15H28z'],
    ['dark', 'M10 79c0-50 38-50 38 0z'],
    ['ink', 'M18 79c0-33 22-33 22 0z'],
    ['light', 'M52 67l31 6', 1.4],
  ],
  'Water Filter': [
    ['light', 'M44 52h12l11 10v18q0 4-4 4H37q-4 0-4-4V62z'],
    ['steel', box(46, 13, 8, 12, 2)],
    ['main', box(40, 22, 20, 32, 4)],
    ['dark', 'M40 28h20v4H40zm0 16h20v4H40zM33 70q8-5 17 0t17 0v10q0 4-4 4H37q-4 0-4-4z'],
  ],
}
