// Which nodes of a grid a surface encloses. The surface is in the grid's coordinates, and meets no grid line at an edge.
import type { Shell } from '../topology.ts';
import { type Grid, nodeCountOf, stridesOf } from './grid.ts';

/** Enough to smooth the steps that six rays leave across a hole. */
const SWEEPS = 16;

/** How many times a closed surface winds around each node. It may reach beyond the grid. */
export function windingNumbers(grid: Grid, shell: Shell): Int16Array {
  const windings = jumpsAlong(grid, shell, 0);
  const [length] = grid.counts;
  for (let start = 0; start < windings.length; start += length)
    for (let node = start + 1; node < start + length; node++) windings[node] += windings[node - 1];
  return windings;
}

/**
 * The same for a surface with holes, which must lie within the grid. Its generalised winding number is the mean, over
 * all rays from a point, of the times that they leave it; and is harmonic but for its jumps across the surface. So six
 * rays give a first guess, which is relaxed wherever they disagree. A hole is spanned where the number is one half.
 */
export function softWindingNumbers(grid: Grid, shell: Shell): Float32Array {
  const { counts } = grid;
  const strides = stridesOf(grid);
  const jumps = [0, 1, 2].map((axis) => jumpsAlong(grid, shell, axis));
  const votes = new Int16Array(nodeCountOf(grid));
  for (let axis = 0; axis < 3; axis++) {
    const [u, v, stride, along] = [(axis + 1) % 3, (axis + 2) % 3, strides[axis], jumps[axis]];
    for (let line = 0; line < counts[u] * counts[v]; line++) {
      const start = (line % counts[u]) * strides[u] + Math.floor(line / counts[u]) * strides[v];
      const end = start + counts[axis] * stride;
      let [behind, total] = [0, 0];
      for (let node = start; node < end; node += stride) total += along[node];
      for (let node = start; node < end; node += stride) {
        behind += along[node];
        votes[node] += 2 * behind - total;
      }
    }
  }
  const windings = new Float32Array(votes.length);
  const doubtful: number[] = [];
  for (let z = 1; z < counts[2] - 1; z++)
    for (let y = 1; y < counts[1] - 1; y++)
      for (let x = 1; x < counts[0] - 1; x++) {
        const node = x + y * strides[1] + z * strides[2];
        windings[node] = votes[node] / 6;
        if (votes[node] % 6 !== 0) doubtful.push(node);
      }
  for (let sweep = 0; sweep < SWEEPS; sweep++, doubtful.reverse())
    for (const node of doubtful) {
      let sum = 0;
      for (let axis = 0; axis < 3; axis++) {
        const next = node + strides[axis];
        sum += windings[node - strides[axis]] + jumps[axis][node] + windings[next] - jumps[axis][next];
      }
      windings[node] = sum / 6;
    }
  return windings;
}

/** For each node, the times that the line from the one before it enters the surface, less those that it leaves. */
function jumpsAlong(grid: Grid, { positions, triangles }: Shell, axis: number): Int16Array {
  const { counts } = grid;
  const strides = stridesOf(grid);
  const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
  const jumps = new Int16Array(nodeCountOf(grid));
  // Swapping `from` and `to` changes only the sign, to the bit, so two triangles never both claim a line.
  const side = (from: number, to: number, i: number, j: number): number =>
    (positions[from + u] - i) * (positions[to + v] - j) - (positions[to + u] - i) * (positions[from + v] - j);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    const firstU = Math.max(0, Math.ceil(Math.min(positions[a + u], positions[b + u], positions[c + u])));
    const firstV = Math.max(0, Math.ceil(Math.min(positions[a + v], positions[b + v], positions[c + v])));
    const lastU = Math.min(counts[u] - 1, Math.max(positions[a + u], positions[b + u], positions[c + u]));
    const lastV = Math.min(counts[v] - 1, Math.max(positions[a + v], positions[b + v], positions[c + v]));
    for (let j = firstV; j <= lastV; j++)
      for (let i = firstU; i <= lastU; i++) {
        const ofA = side(b, c, i, j);
        const ofB = side(c, a, i, j);
        const ofC = side(a, b, i, j);
        const facing = ofA + ofB + ofC;
        if (!(ofA * facing > 0 && ofB * facing > 0 && ofC * facing > 0)) continue;
        const depth = (ofA * positions[a + axis] + ofB * positions[b + axis] + ofC * positions[c + axis]) / facing;
        const next = Math.max(0, Math.ceil(depth));
        if (next < counts[axis]) jumps[i * strides[u] + j * strides[v] + next * strides[axis]] -= Math.sign(facing);
      }
  }
  return jumps;
}
