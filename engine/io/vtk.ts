// VTK's XML formats, as ParaView reads them: a grid (.vtu), and a collection of regions over time (.pvd).

export interface Grid {
  positions: ArrayLike<number>;
  /** Four indices a cell for tetrahedra, three for triangles, two for lines. */
  cells: ArrayLike<number>;
  cellShape: keyof typeof CELL_TYPES;
  velocities?: ArrayLike<number>;
}

export interface CollectionEntry {
  /** In seconds. */
  time: number;
  /** Which block of the time step this is. */
  part: number;
  name: string;
  /** Relative to the collection. */
  file: string;
}

const CELL_TYPES = {
  line: { code: 3, width: 2 },
  triangle: { code: 5, width: 3 },
  tetrahedron: { code: 10, width: 4 },
};

export function formatGrid({ positions, cells, cellShape, velocities }: Grid): string {
  const { code, width } = CELL_TYPES[cellShape];
  const count = cells.length / width;
  const ends = new Int32Array(count).map((_, cell) => (cell + 1) * width);
  const velocity = velocities && dataArray('velocity', 'Float32', 3, new Float32Array(velocities));
  return vtkFile('UnstructuredGrid', [
    `<Piece NumberOfPoints="${positions.length / 3}" NumberOfCells="${count}">`,
    `<Points>${dataArray('position', 'Float32', 3, new Float32Array(positions))}</Points>`,
    '<Cells>',
    dataArray('connectivity', 'Int32', 1, new Int32Array(cells)),
    dataArray('offsets', 'Int32', 1, ends),
    dataArray('types', 'UInt8', 1, new Uint8Array(count).fill(code)),
    '</Cells>',
    ...(velocity ? [`<PointData Vectors="velocity">${velocity}</PointData>`] : []),
    '</Piece>',
  ]);
}

export function formatCollection(entries: readonly CollectionEntry[]): string {
  return vtkFile(
    'Collection',
    entries.map(
      ({ time, part, name, file }) =>
        `<DataSet timestep="${time}" part="${part}" name="${escapeXml(name)}" file="${escapeXml(file)}"/>`,
    ),
  );
}

function vtkFile(type: string, lines: string[]): string {
  const opening = `<VTKFile type="${type}" version="0.1" byte_order="LittleEndian">`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', opening, `<${type}>`, ...lines, `</${type}>`, '</VTKFile>\n'].join(
    '\n',
  );
}

/** Inline binary data is the base64 of its length in bytes, as a UInt32, followed by those bytes. */
function dataArray(name: string, type: string, components: number, values: ArrayBufferView): string {
  const bytes = new Uint8Array(4 + values.byteLength);
  new DataView(bytes.buffer).setUint32(0, values.byteLength, true);
  bytes.set(new Uint8Array(values.buffer), 4);
  const attributes = `Name="${name}" type="${type}" NumberOfComponents="${components}" format="binary"`;
  return `<DataArray ${attributes}>${base64(bytes)}</DataArray>`;
}

function base64(bytes: Uint8Array): string {
  const chunk = 8192;
  let binary = '';
  for (let start = 0; start < bytes.length; start += chunk)
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + chunk));
  return btoa(binary);
}

/** XML has no way to write most control characters, so they become spaces. */
function escapeXml(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Noncharacter_Code_Point}]/gu, ' ')
    .replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
