// Fitting a sheet's families takes far longer than a cut, so away from cuts they are copied from the uncut sheet.

import type { Sheet } from '../../bodies/rest-shape.ts';
import { type Families, startsOf } from './families.ts';
import { filledShare, LEAST_STIFF_SHARE } from './sheet.ts';

type Column = Float32Array | Uint32Array;

/** The columns that have a row for each family. The others have one for each bond. */
const PER_FAMILY = ['areas', 'curvatures'];

/** Some families of a list, with the nodes that each now has. */
interface Choice<Kind extends Families> {
  from: Kind;
  rows: number[];
  nodes: number[];
}

/** For each node of the uncut sheet: its one copy, if all its triangles are whole and have that. Otherwise -1. */
export function intactNodes({ triangles, fill }: Sheet, whole: Sheet, origins: Uint32Array): Int32Array {
  const copies = new Int32Array(whole.positions.length / 3).fill(-1);
  const missing = new Int32Array(copies.length);
  for (let at = 0; at < whole.triangles.length; at++) missing[whole.triangles[at]]++;
  for (let at = 0; at < triangles.length; at++) {
    const origin = origins[triangles[at]];
    if (copies[origin] < 0) copies[origin] = triangles[at];
    if (copies[origin] === triangles[at] && filledShare(fill, Math.floor(at / 3)) > 1 - 1e-6) missing[origin]--;
    else missing[origin] += triangles.length;
  }
  return copies.map((copy, origin) => (missing[origin] === 0 ? copy : -1));
}

/** For families that each belong to a node. `fit` makes those of the nodes that are not marked as done. */
export function inheritNodeFamilies<Kind extends Families>(
  whole: Kind,
  intact: Int32Array,
  nodeCount: number,
  fit: (isDone: Uint8Array) => Kind,
): Kind {
  const kept: Choice<Kind> = { from: whole, rows: [], nodes: [] };
  const isDone = new Uint8Array(nodeCount);
  for (let row = 0; row < whole.starts.length; row++) {
    const first = kept.nodes.length;
    for (let bond = whole.starts[row]; bond < whole.starts[row] + whole.counts[row]; bond++)
      kept.nodes.push(intact[whole.nodes[bond]]);
    if (kept.nodes.includes(-1, first)) kept.nodes.length = first;
    else {
      kept.rows.push(row);
      isDone[kept.nodes[first]] = 1;
    }
  }
  const fresh = fit(isDone);
  return gather([kept, { from: fresh, rows: [...fresh.starts.keys()], nodes: [...fresh.nodes] }]);
}

const rowsByEdge = new WeakMap<Families, Map<number, number>>();

/** For one family to a triangle. Nothing, if some triangle is not a copy of one that has a family. */
export function inheritTriangleFamilies<Kind extends Families>(
  whole: Kind,
  { triangles, fill }: Sheet,
  origins: Uint32Array,
): Kind | undefined {
  const keyOf = (from: number, to: number): number => from * 2 ** 26 + to;
  const known =
    rowsByEdge.get(whole) ??
    new Map(Array.from(whole.starts, (start, row) => [keyOf(whole.nodes[start], whole.nodes[start + 1]), row]));
  rowsByEdge.set(whole, known);
  const rows: number[] = [];
  for (let at = 0; at < triangles.length; at += 3) {
    const row = known.get(keyOf(origins[triangles[at]], origins[triangles[at + 1]]));
    if (row === undefined || whole.nodes[3 * row + 2] !== origins[triangles[at + 2]]) return undefined;
    rows.push(row);
  }
  const families = gather([{ from: whole, rows, nodes: Array.from(triangles) }]);
  for (let row = 0; row < rows.length; row++)
    families.areas[row] *= Math.max(filledShare(fill, row), LEAST_STIFF_SHARE);
  return families;
}

function gather<Kind extends Families>(choices: Choice<Kind>[]): Kind {
  const nodes = new Uint32Array(([] as number[]).concat(...choices.map((choice) => choice.nodes)));
  const counts = new Uint32Array(
    ([] as number[]).concat(...choices.map(({ from, rows }) => rows.map((row) => from.counts[row]))),
  );
  const result: Record<string, Column> = { starts: startsOf(counts), counts, nodes };
  const [{ from: model }] = choices;
  for (const [name, column] of Object.entries(model) as [keyof Kind & string, Column][]) {
    if (name in result) continue;
    const isPerFamily = PER_FAMILY.includes(name);
    const width = column.length / (isPerFamily ? model.starts : model.nodes).length || 0;
    const values = new Float32Array(width * (isPerFamily ? counts : nodes).length);
    let next = 0;
    for (const { from, rows } of choices) {
      const source = from[name] as Column;
      for (const row of rows) {
        const first = width * (isPerFamily ? row : from.starts[row]);
        const end = first + width * (isPerFamily ? 1 : from.counts[row]);
        for (let at = first; at < end; at++) values[next++] = source[at];
      }
    }
    result[name] = values;
  }
  return result as unknown as Kind;
}
