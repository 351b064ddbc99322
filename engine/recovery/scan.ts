import { shapeGradients } from '../mesh/shape-functions.ts';
import { pointAt, tetrahedronVolume } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import { minus, plusScaled } from '../mesh/vectors.ts';

/** A solid in its loaded shape. It carries vectors from there to any rest shape, which is a position for each node. */
export class Scan {
  readonly #inverses: Float64Array;
  /** Signed, and zero for a flat tetrahedron. */
  readonly #volumes: Float64Array;

  constructor(
    readonly positions: Float64Array,
    readonly tetrahedra: Uint32Array,
  ) {
    this.#inverses = new Float64Array((9 * tetrahedra.length) / 4);
    this.#volumes = new Float64Array(tetrahedra.length / 4).map((_, index) =>
      shapeGradients(positions, tetrahedra, index, this.#inverses, 9 * index),
    );
  }

  /** F^-1 v in each tetrahedron, given one vector for all or one for each. */
  carryDirections(vectors: ArrayLike<number>, rest: Float64Array): Float64Array {
    const carried = new Float64Array(3 * this.#volumes.length);
    for (const [index, volume] of this.#volumes.entries()) {
      const vector = pointAt(vectors, vectors.length === 3 ? 0 : index);
      carried.set(volume === 0 ? vector : this.#carry(vector, index, rest), 3 * index);
    }
    return carried;
  }

  /** F^-1 v at each node, with F^-1 averaged by volume. A node that has no volume gets zero. */
  carryMoves(moves: Float64Array, rest: Float64Array): Float64Array {
    const sums = new Float64Array(moves.length);
    const weights = new Float64Array(moves.length / 3);
    for (const [at, node] of this.tetrahedra.entries()) {
      const weight = Math.abs(this.#volumes[at >> 2]);
      sums.set(plusScaled(pointAt(sums, node), this.#carry(pointAt(moves, node), at >> 2, rest), weight), 3 * node);
      weights[node] += weight;
    }
    return sums.map((sum, at) => sum / (weights[Math.floor(at / 3)] || 1));
  }

  /** The least of the tetrahedra's volumes at rest, each as a share of that in the scan. */
  leastVolumeShare(rest: Float64Array): number {
    return this.#volumes.reduce((least, volume, index) => {
      const [a, b, c, d] = this.tetrahedra.subarray(4 * index, 4 * index + 4);
      return volume === 0 ? least : Math.min(least, tetrahedronVolume(rest, a, b, c, d) / volume);
    }, Infinity);
  }

  #carry([x, y, z]: Vector3, index: number, rest: Float64Array): Vector3 {
    const origin = pointAt(rest, this.tetrahedra[4 * index]);
    const carried: Vector3 = [0, 0, 0];
    for (let k = 0, at = 9 * index; k < 3; k++, at++) {
      const share = this.#inverses[at] * x + this.#inverses[at + 3] * y + this.#inverses[at + 6] * z;
      plusScaled(carried, minus(pointAt(rest, this.tetrahedra[4 * index + k + 1]), origin), share, carried);
    }
    return carried;
  }
}
