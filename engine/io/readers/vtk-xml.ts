// VTK's XML formats for unstructured regions (.vtu) and polygonal data (.vtp).
import type { Mesh } from '../../mesh/types.ts';
import { MOST_ITEMS, overLimit } from '../limits.ts';
import { quote } from '../scanning/text.ts';
import { parseXml, type XmlElement } from '../scanning/xml.ts';
import type { Source } from '../source.ts';
import { CELL_TYPE, type CellArray, isBookkeeping, meshOfPieces, type Piece } from './vtk-data-set.ts';
import { settingOf, XmlArrays } from './vtk-xml-arrays.ts';

/** Polygonal data's kinds of cell, in the order in which their data comes. */
const POLYGONAL_CELLS = {
  Verts: CELL_TYPE.points,
  Lines: CELL_TYPE.lines,
  Polys: CELL_TYPE.polygon,
  Strips: CELL_TYPE.strip,
};

export function read(bytes: Uint8Array, source: Source): Mesh {
  const root = parseXml(source.name, bytes, 'appendeddata');
  const arrays: XmlArrays = new XmlArrays(source.name, bytes, root);
  const type = settingOf(root, 'type');
  if (type !== 'unstructuredgrid' && type !== 'polydata')
    arrays.fail(root, `it holds ${quote(root.attributes.get('type') ?? '')}; save it as one .vtu or .vtp file`);
  const pieces = childOf(root, type, arrays).children.filter(({ name }) => name === 'piece');
  if (pieces.length === 0) arrays.fail(root, 'it has no Piece');
  const isPolygonal = type === 'polydata';
  return meshOfPieces(
    source.name,
    pieces.map((piece) => readPiece(piece, arrays, isPolygonal)),
    isPolygonal,
  );
}

function readPiece(element: XmlElement, arrays: XmlArrays, isPolygonal: boolean): Piece {
  const countOf = (things: string, fallback?: number): number => {
    const count = arrays.whole(element, `NumberOf${things}`, fallback);
    return count > MOST_ITEMS ? arrays.fail(element, overLimit(count, things.toLowerCase())) : count;
  };
  const kinds = isPolygonal ? Object.entries(POLYGONAL_CELLS) : [['Cells', undefined] as const];
  const counts = { nodes: countOf('Points'), cells: kinds.reduce((sum, [kind]) => sum + countOf(kind, 0), 0) };
  const points = childOf(childOf(element, 'Points', arrays), 'DataArray', arrays);
  if (arrays.whole(points, 'NumberOfComponents', 3) !== 3) arrays.fail(points, 'its points must have 3 components');
  const piece: Piece = { points: arrays.read(points, 3 * counts.nodes), cells: [], scalars: [] };
  for (const [kind, type] of kinds) {
    const count = countOf(kind, 0);
    if (count > 0) piece.cells.push(readCells(childOf(element, kind, arrays), count, type, arrays));
  }

  for (const data of element.children) {
    const of = data.name === 'pointdata' ? 'nodes' : data.name === 'celldata' ? 'cells' : undefined;
    if (!of) continue;
    for (const array of data.children.filter((child) => child.name === 'dataarray' && arrays.typeOf(child))) {
      const name = array.attributes.get('name') ?? '';
      const width = arrays.whole(array, 'NumberOfComponents', 1);
      const values = (): Float64Array => arrays.read(array, width * counts[of]).values;
      if (width === 1 && !isBookkeeping(name)) piece.scalars.push({ name, of, values: values() });
      else if (of === 'nodes' && width === 3 && name === data.attributes.get('normals')) piece.normals = values();
      else if (of === 'nodes' && width === 2 && name === data.attributes.get('tcoords')) piece.uvs = values();
    }
  }
  return piece;
}

function readCells(element: XmlElement, count: number, type: number | undefined, arrays: XmlArrays): CellArray {
  const named = (name: string): XmlElement =>
    element.children.find((child) => settingOf(child, 'name') === name) ??
    arrays.fail(element, `its cells have no array named "${name}"`);
  const ends = arrays.read(named('offsets'), count);
  const size = ends.values[count - 1];
  if (!Number.isInteger(size) || size < 0) ends.fail(count - 1, `the last offset is ${size}`);
  return {
    ends,
    connectivity: arrays.read(named('connectivity'), size),
    types: type ?? arrays.read(named('types'), count),
  };
}

function childOf(element: XmlElement, wanted: string, arrays: XmlArrays): XmlElement {
  const child = element.children.find(({ name }) => name === wanted.toLowerCase());
  return child ?? arrays.fail(element, `its <${element.name}> has no <${wanted}>`);
}
