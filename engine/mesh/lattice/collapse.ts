// Edge collapses in order of quadric error, in passes whose collapses touch no triangle in common.
import { countTo, sortByKeys } from '../ordering.ts';
import { faceNormal, following, type Shell } from '../topology.ts';
import type { Vector3 } from '../types.ts';

/** xx, xy, xz, yy, yz, zz, x, y, z, 1 of the sum of squared distances to planes, by area; and then that area. */
const QUADRIC = 11;
/** Pulls the new vertex towards the edge's midpoint, in the directions that the planes leave free. */
const CENTERING = 2e-3;
/** The squared error that an edge's squared length counts for, so that flat parts keep an even mesh. */
const EVENNESS = 1e-4;
/** A pass tries this share of the edges. */
const CHEAPEST = 0.4;
/** The cosine of the most that a collapse may turn a triangle. */
const MOST_TURN = 0.3;
/** Twice the area over the sum of the squared sides, below which a triangle may not get worse. At best it is 0.29. */
const NEEDLE = 0.01;

export interface Collapse {
  kept: number;
  gone: number;
  place: Vector3;
}

export interface Limits {
  /** No collapse makes an edge longer than this. */
  longest: number;
  /** Nor a root mean square error above this. */
  error: number;
  count: number;
  /** Of `edgeKey`. */
  barred: ReadonlySet<number>;
}

export function edgeKey(a: number, b: number): number {
  return Math.min(a, b) * 2 ** 26 + Math.max(a, b);
}

/** A closed manifold that does not cross itself, near the origin. Collapses do not renumber its vertices. */
export class Collapsible implements Shell {
  constructor(
    readonly positions: Float64Array,
    public triangles: Uint32Array,
    readonly quadrics = quadricsOf({ positions, triangles }),
  ) {}

  copy(): Collapsible {
    return new Collapsible(this.positions.slice(), this.triangles.slice(), this.quadrics.slice());
  }

  /** Cheap collapses that keep the surface a manifold and fold none of it. They may yet make it cross itself. */
  plan({ longest, error, count, barred }: Limits): Collapse[] {
    const { triangles } = this;
    const place: Vector3 = [0, 0, 0];
    const costs = new Float32Array(triangles.length).fill(Infinity);
    for (let side = 0; side < triangles.length; side++) {
      const a = triangles[side];
      const b = triangles[following(side)];
      if (a > b || (barred.size > 0 && barred.has(edgeKey(a, b)))) continue;
      const square = this.#errorOf(a, b, place);
      if (square <= error * error) costs[side] = square + EVENNESS * this.#squareTo(a, b);
    }
    const stars = new Stars(this);
    const isLocked = new Uint8Array(this.positions.length / 3);
    const collapses: Collapse[] = [];
    let chances = (CHEAPEST * triangles.length) / 2;
    for (const side of roughOrder(costs)) {
      if (collapses.length >= count || chances <= 0 || costs[side] === Infinity) break;
      const kept = triangles[side];
      const gone = triangles[following(side)];
      if (isLocked[kept] || isLocked[gone]) {
        chances--;
        continue;
      }
      this.#errorOf(kept, gone, place);
      if (!stars.areLinked(kept, gone)) continue;
      if (!this.#mayMove(stars, kept, gone, place, longest) || !this.#mayMove(stars, gone, kept, place, longest))
        continue;
      stars.mark(kept, isLocked);
      stars.mark(gone, isLocked);
      collapses.push({ kept, gone, place: [place[0], place[1], place[2]] });
    }
    return collapses;
  }

  apply(collapses: readonly Collapse[]): this {
    const { positions, triangles, quadrics } = this;
    const targets = countTo(positions.length / 3);
    for (const { kept, gone, place } of collapses) {
      targets[gone] = kept;
      for (let axis = 0; axis < 3; axis++) positions[3 * kept + axis] = place[axis];
      for (let k = 0; k < QUADRIC; k++) quadrics[QUADRIC * kept + k] += quadrics[QUADRIC * gone + k];
    }
    let end = 0;
    for (let at = 0; at < triangles.length; at += 3) {
      const a = targets[triangles[at]];
      const b = targets[triangles[at + 1]];
      const c = targets[triangles[at + 2]];
      if (a === b || b === c || c === a) continue;
      triangles[end++] = a;
      triangles[end++] = b;
      triangles[end++] = c;
    }
    this.triangles = triangles.subarray(0, end);
    return this;
  }

  /** Finds the best place for the two vertices as one, and returns its mean squared distance to their planes. */
  #errorOf(a: number, b: number, place: Vector3): number {
    const { positions, quadrics: q } = this;
    const i = QUADRIC * a;
    const j = QUADRIC * b;
    const scale = 1 / (q[i + 10] + q[j + 10]);
    const xx = scale * (q[i] + q[j]);
    const xy = scale * (q[i + 1] + q[j + 1]);
    const xz = scale * (q[i + 2] + q[j + 2]);
    const yy = scale * (q[i + 3] + q[j + 3]);
    const yz = scale * (q[i + 4] + q[j + 4]);
    const zz = scale * (q[i + 5] + q[j + 5]);
    const lx = scale * (q[i + 6] + q[j + 6]);
    const ly = scale * (q[i + 7] + q[j + 7]);
    const lz = scale * (q[i + 8] + q[j + 8]);
    // The cofactors of the matrix, with the centring on its diagonal.
    const cxx = (yy + CENTERING) * (zz + CENTERING) - yz * yz;
    const cxy = xz * yz - xy * (zz + CENTERING);
    const cxz = xy * yz - xz * (yy + CENTERING);
    const cyy = (xx + CENTERING) * (zz + CENTERING) - xz * xz;
    const cyz = xy * xz - yz * (xx + CENTERING);
    const czz = (xx + CENTERING) * (yy + CENTERING) - xy * xy;
    const inverse = 1 / ((xx + CENTERING) * cxx + xy * cxy + xz * cxz);
    let x = (positions[3 * a] + positions[3 * b]) / 2;
    let y = (positions[3 * a + 1] + positions[3 * b + 1]) / 2;
    let z = (positions[3 * a + 2] + positions[3 * b + 2]) / 2;
    // The second step takes out what the centring cost a sharp corner in the first.
    for (let step = 0; ; step++) {
      const gx = xx * x + xy * y + xz * z + lx;
      const gy = xy * x + yy * y + yz * z + ly;
      const gz = xz * x + yz * y + zz * z + lz;
      if (step === 2) {
        place[0] = x;
        place[1] = y;
        place[2] = z;
        return Math.max(0, (gx + lx) * x + (gy + ly) * y + (gz + lz) * z + scale * (q[i + 9] + q[j + 9]));
      }
      x -= inverse * (cxx * gx + cxy * gy + cxz * gz);
      y -= inverse * (cxy * gx + cyy * gy + cyz * gz);
      z -= inverse * (cxz * gx + cyz * gy + czz * gz);
    }
  }

  /** Whether the triangles at `vertex` that outlive its collapse with `other` are still good with it at `place`. */
  #mayMove({ starts, corners }: Stars, vertex: number, other: number, place: Vector3, longest: number): boolean {
    const { positions: p, triangles } = this;
    for (let slot = starts[vertex]; slot < starts[vertex + 1]; slot++) {
      const b = triangles[following(corners[slot])];
      const c = triangles[following(following(corners[slot]))];
      if (b === other || c === other) continue;
      const ex = p[3 * c] - p[3 * b];
      const ey = p[3 * c + 1] - p[3 * b + 1];
      const ez = p[3 * c + 2] - p[3 * b + 2];
      const ux = p[3 * vertex] - p[3 * b];
      const uy = p[3 * vertex + 1] - p[3 * b + 1];
      const uz = p[3 * vertex + 2] - p[3 * b + 2];
      const vx = place[0] - p[3 * b];
      const vy = place[1] - p[3 * b + 1];
      const vz = place[2] - p[3 * b + 2];
      const ee = ex * ex + ey * ey + ez * ez;
      const uu = ux * ux + uy * uy + uz * uz;
      const vv = vx * vx + vy * vy + vz * vz;
      if (vv > longest * longest && vv > uu) return false;
      const eu = ex * ux + ey * uy + ez * uz;
      const ev = ex * vx + ey * vy + ez * vz;
      // Lagrange's identity gives the products of the normals e x u and e x v.
      const before = Math.sqrt(Math.max(0, ee * uu - eu * eu));
      const after = Math.sqrt(Math.max(0, ee * vv - ev * ev));
      if (!(ee * (ux * vx + uy * vy + uz * vz) - eu * ev > MOST_TURN * before * after)) return false;
      if (after / (2 * (ee + vv - ev)) < Math.min(NEEDLE, before / (2 * (ee + uu - eu)))) return false;
    }
    return true;
  }

  #squareTo(a: number, b: number): number {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) square += (this.positions[3 * a + axis] - this.positions[3 * b + axis]) ** 2;
    return square;
  }
}

class Stars {
  readonly starts: Uint32Array;
  readonly corners: Uint32Array;
  readonly #triangles: Uint32Array;

  constructor({ positions, triangles }: Shell) {
    const starts = new Uint32Array(positions.length / 3 + 1);
    const corners = new Uint32Array(triangles.length);
    for (let corner = 0; corner < triangles.length; corner++) starts[triangles[corner]]++;
    for (let vertex = 1; vertex < starts.length; vertex++) starts[vertex] += starts[vertex - 1];
    for (let corner = 0; corner < triangles.length; corner++) corners[--starts[triangles[corner]]] = corner;
    [this.starts, this.corners, this.#triangles] = [starts, corners, triangles];
  }

  /** Whether an edge's ends share only the two neighbours beside it, and are not half of a tetrahedron. */
  areLinked(a: number, b: number): boolean {
    const { starts } = this;
    let shared = 0;
    for (let i = starts[a]; i < starts[a + 1]; i++) {
      const neighbour = this.#neighbourAt(i);
      for (let j = starts[b]; j < starts[b + 1]; j++) if (neighbour === this.#neighbourAt(j)) shared++;
    }
    return shared === 2 && starts[a + 1] - starts[a] + starts[b + 1] - starts[b] > 6;
  }

  mark(vertex: number, neighbours: Uint8Array): void {
    for (let slot = this.starts[vertex]; slot < this.starts[vertex + 1]; slot++)
      neighbours[this.#neighbourAt(slot)] = 1;
  }

  #neighbourAt(slot: number): number {
    return this.#triangles[following(this.corners[slot])];
  }
}

function quadricsOf({ positions: p, triangles }: Shell): Float64Array {
  const quadrics = new Float64Array((QUADRIC * p.length) / 3);
  const own = new Float64Array(QUADRIC);
  const normal: Vector3 = [0, 0, 0];
  for (let at = 0; at < triangles.length; at += 3) {
    const area = faceNormal(p, triangles, at, normal);
    const a = 3 * triangles[at];
    const offset = -(normal[0] * p[a] + normal[1] * p[a + 1] + normal[2] * p[a + 2]);
    let next = 0;
    for (let i = 0; i < 3; i++) for (let j = i; j < 3; j++) own[next++] = area * normal[i] * normal[j];
    for (let i = 0; i < 3; i++) own[next++] = area * normal[i] * offset;
    own[next++] = area * offset * offset;
    own[next] = area;
    for (let corner = at; corner < at + 3; corner++)
      for (let k = 0; k < QUADRIC; k++) quadrics[QUADRIC * triangles[corner] + k] += own[k];
  }
  return quadrics;
}

/** The indices of numbers that are not negative, ascending to within an eighth: a counting sort on their top bits. */
function roughOrder(values: Float32Array): Uint32Array {
  const bins = new Uint32Array(values.buffer).map((bits) => bits >>> 20);
  return sortByKeys(countTo(bins.length), bins, 2048);
}
