import type { SchemaType } from '../definitions.ts'
import { closedObject, example, ofType } from './building-blocks.ts'

const position = {
  type: 'array',
  minItems: 2,
  maxItems: 2,
  items: [
    { title: 'Longitude', type: 'number', minimum: -180, maximum: 180 },
    { title: 'Latitude', type: 'number', minimum: -90, maximum: 90 },
  ],
}

const ring = { type: 'array', minItems: 4, closedRing: true, items: position }

// prettier-ignore
const triangle = [[10.7, 59.9], [10.8, 59.9], [10.8, 60], [10.7, 59.9]]

export const placeTypes: SchemaType[] = [
  {
    name: 'geoJsonPoint',
    title: 'Point on a map',
    paragraphs: [
      'A place on Earth, as a GeoJSON point.',
      'Longitude comes **first**, which is the reverse of how most maps show it.',
    ],
    examples: [
      example(
        { type: 'Point', coordinates: [10.75, 59.91] },
        'The centre of Oslo: 59.91° north, 10.75° east.',
      ),
    ],
    invalidTestCases: [[10.75, 59.91], { type: 'Point', coordinates: [10.75, 91] }],
    jsonSchema: closedObject({ type: { type: 'string', enum: ['Point'] }, coordinates: position }),
  },
  {
    name: 'geoJsonPolygon',
    title: 'Area on a map',
    paragraphs: [
      'An area on Earth, as a GeoJSON polygon.',
      'A ring is four or more points, the last the same as the first. The first ring is the outline, and any others are holes in it.',
      'A lone ring without the list around it is accepted too, but it is not standard GeoJSON, which a geospatial index needs.',
    ],
    examples: [example({ type: 'Polygon', coordinates: [triangle] }, 'A triangle with no holes.')],
    validTestCases: [{ type: 'Polygon', coordinates: triangle }],
    invalidTestCases: [[], [triangle.slice(1)], [...triangle, [0, 0]]].map((coordinates) => ({
      type: 'Polygon',
      coordinates,
    })),
    jsonSchema: closedObject({
      type: { type: 'string', enum: ['Polygon'] },
      coordinates: {
        anyOf: [
          { title: 'Rings', type: 'array', minItems: 1, items: ring },
          { title: 'One ring', ...ring },
        ],
      },
    }),
  },
  {
    name: 'what3words',
    title: 'what3words address',
    paragraphs: [
      'A square of three metres on Earth, named by three words in the what3words system.',
      'Only the number and length of the words are checked.',
    ],
    examples: [example(['lamp', 'river', 'toast'], 'The address that is written `///lamp.river.toast`.')],
    invalidTestCases: ['lamp.river.toast', ['lamp', 'river']],
    jsonSchema: { type: 'array', minItems: 3, maxItems: 3, items: ofType('shortString') },
  },
]
