import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { dot, minus, plusScaled, unit } from '../../mesh/vectors.ts';
import type { Blend } from '../attachment/bonds.ts';
import type { StrandData } from '../strand/strand.ts';

/** A needle's centreline. A `way` is an arc length along it from the first node, measured at rest. */
export class Shaft {
  readonly radius: number;
  /** The way of the tip. */
  readonly length: number;
  readonly #ways = [0];
  readonly #nodes: Vector3[];

  constructor({ restLengths, radius }: StrandData, positions: Float64Array) {
    for (const [segment, length] of restLengths.entries()) this.#ways.push(this.#ways[segment] + length);
    this.#nodes = this.#ways.map((_, node) => pointAt(positions, node));
    this.radius = radius;
    this.length = this.#ways[restLengths.length];
  }

  get tip(): Vector3 {
    return this.placeAt(this.length);
  }

  get heading(): Vector3 {
    return this.axisAt(this.length);
  }

  placeAt(way: number): Vector3 {
    const { segment, share } = this.#locate(way);
    return plusScaled(this.#nodes[segment], this.#edge(segment), share);
  }

  /** Towards the tip. */
  axisAt(way: number): Vector3 {
    return unit(this.#edge(this.#locate(way).segment)) ?? [0, -1, 0];
  }

  blendAt(way: number): Blend {
    const { segment, share } = this.#locate(way);
    const [near, far] = share > 0.5 ? [segment + 1, segment] : [segment, segment + 1];
    return { nodes: [near, far, near, near], weights: [Math.max(share, 1 - share), Math.min(share, 1 - share), 0, 0] };
  }

  /** The nearest point of the axis, which goes on straight beyond either end, and how far that is from the place. */
  project(place: Vector3): { way: number; miss: number } {
    const last = this.#nodes.length - 2;
    let best = { segment: 0, share: 0, distance: Infinity };
    for (let segment = 0; segment <= last; segment++) {
      const edge = this.#edge(segment);
      const share = dot(minus(place, this.#nodes[segment]), edge) / dot(edge, edge);
      const distance = this.#distance(place, segment, Math.min(Math.max(share, 0), 1));
      if (distance < best.distance) best = { segment, share, distance };
    }
    const { segment } = best;
    const share = Math.min(Math.max(best.share, segment > 0 ? 0 : -Infinity), segment < last ? 1 : Infinity);
    const way = this.#ways[segment] + share * (this.#ways[segment + 1] - this.#ways[segment]);
    return { way, miss: this.#distance(place, segment, share) };
  }

  #distance(place: Vector3, segment: number, share: number): number {
    const offset = minus(place, plusScaled(this.#nodes[segment], this.#edge(segment), share));
    return Math.sqrt(dot(offset, offset));
  }

  #edge(segment: number): Vector3 {
    return minus(this.#nodes[segment + 1], this.#nodes[segment]);
  }

  /** An arc length beyond either end is clamped. */
  #locate(way: number): { segment: number; share: number } {
    const ways = this.#ways;
    let segment = 0;
    while (segment < ways.length - 2 && ways[segment + 1] < way) segment++;
    const share = (way - ways[segment]) / (ways[segment + 1] - ways[segment]);
    return { segment, share: Math.min(Math.max(share, 0), 1) };
  }
}
