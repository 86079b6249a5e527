import { array } from '@/components/fields/kinds/array'
import type { ValueView } from '@/components/fields/kinds/view'
import { takesOnlyPictures, type ArrayShape, type Shape } from '@/lib/protocol/shape'
import { FileCell } from './file-cell'
import { isUploadMark, nameInMark } from './upload-mark'

const BRIEF_PICTURES = 4

/** The key, URL or id itself, which is what a filter asks for. */
const plain = (shape: Shape): Shape => ({ ...('to' in shape ? shape.id : shape), file: undefined })

export const file: ValueView = {
  expected: 'must be a file',
  fits: (value, shape, viewOf) =>
    isUploadMark(value) || viewOf(plain(shape)).fits(value, plain(shape), viewOf),
  Cell: ({ shape: { file: rule }, value, whole }) =>
    isUploadMark(value) ? nameInMark(value) : rule && <FileCell {...{ rule, whole }} value={String(value)} />,
  operators: (shape, viewOf) => viewOf(plain(shape)).operators(plain(shape), viewOf),
  layout: () => 'group',
  input: 'FileInput',
}

export const fileList: ValueView<ArrayShape> = {
  ...array,
  Cell(props) {
    const { shape, value, whole, Inner } = props
    if (!Array.isArray(value) || value.length === 0) return <array.Cell {...props} />
    const most = takesOnlyPictures(shape.items.file) ? BRIEF_PICTURES : 1
    const shown = whole ? value : value.slice(0, most)
    return (
      <span className={whole ? 'my-0.5 grid gap-1' : 'space-x-1'}>
        {shown.map((item, index) => (
          <Inner key={index} shape={shape.items} value={item} whole={whole} />
        ))}
        {value.length > shown.length && <span className="text-faint">+{value.length - shown.length}</span>}
      </span>
    )
  },
  operators: (shape, viewOf) => array.operators({ ...shape, items: plain(shape.items) }, viewOf),
  input: 'FileListInput',
}
