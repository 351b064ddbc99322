import { describe, expect, it } from 'vitest';
import { hollowSphereMesh, latticeMesh, type Mesh, type TriangleMesh, torusMesh } from '../../engine/index.ts';
import { Embedder } from '../../engine/mesh/embedding.ts';
import { findBridges } from '../../engine/mesh/lattice/bridges.ts';
import type { Element } from '../../engine/mesh/lattice/elements.ts';
import type { Embedding } from '../../engine/mesh/types.ts';
import { chunks, sum } from '../support/geometry.ts';
import { seededRandom } from '../support/random.ts';
import { ball, brick, joined, mapped, turned } from './shapes.ts';
import { countGroups, enclosedVolume, volumes } from './support.ts';

const EGG: TriangleMesh = mapped(hollowSphereMesh({ radius: 1, cells: 6 }), ([x, y, z]) => [x, 0.7 * y, 0.55 * z]);

function materialOf(mesh: Mesh): number {
  const fills = chunks((mesh.embedding as Embedding).fill, 4);
  return sum(volumes(mesh).map((volume, index) => volume * sum(fills[index])));
}

function leastWeightOf(mesh: Mesh): number {
  const { positions, hosts } = mesh.embedding as Embedding;
  return Math.min(...new Embedder(mesh).embed(positions, hosts).weights);
}

describe('a lattice has no flaps', () => {
  it.each<[string, TriangleMesh, number]>([
    ['an egg', EGG, 1],
    ['a ring', torusMesh({ radius: 1, tubeRadius: 0.3, cells: 4 }), 1],
    ['two balls that all but touch', joined(ball(1), ball(0.6, [1.601, 0, 0])), 2],
    ['an egg within a wire', joined(EGG, torusMesh({ radius: 1.1, tubeRadius: 0.02, cells: 2 })), 2],
    ['an egg on a sheet', joined(EGG, brick([2, 0.01, 2], [0, -0.72, 0])), 2],
  ])('in %s, and keeps its pieces and its volume', (_, shape, pieces) => {
    const random = seededRandom(1);
    for (const resolution of [5, 7, 9, 12]) {
      const surface = turned(shape, random);
      const mesh = latticeMesh(surface, { resolution });
      expect([countGroups(mesh.tetrahedra, 1), countGroups(mesh.tetrahedra, 3)]).toEqual([pieces, pieces]);
      expect(materialOf(mesh) / enclosedVolume(surface)).toBeCloseTo(1, 9);
      expect(leastWeightOf(mesh)).toBeGreaterThan(-0.35);
    }
  });
});

describe('a bridge', () => {
  // A ring of tetrahedra about the edge from node 0 to node 1, each of which shares a face with the next.
  const bridgesAmong = (fills: number[]): number[] => {
    const ring = fills.map(
      (fill, at): Element => ({
        tetrahedron: at,
        fill: [fill, 0, 0, 0],
        nodes: [0, 1, 2 + at, 2 + ((at + 1) % fills.length)],
      }),
    );
    const bridges = findBridges(ring, ({ fill }) => fill[0] < 1, 1e-4);
    return [...bridges].map(({ tetrahedron }) => tetrahedron).sort();
  };

  it('is the stiffest chain, though another is shorter', () => {
    expect(bridgesAmong([1, 0.001, 1, 0.01, 0.01, 0.01])).toEqual([3, 4, 5]);
    expect(bridgesAmong([1, 0.005, 1, 0.01, 0.01, 0.01])).toEqual([1]);
  });

  it('may be of shavings with no material', () => {
    expect(bridgesAmong([1, 0, 0, 1, 0, 0, 0])).toEqual([1, 2]);
  });

  it('is made only where one is needed', () => {
    expect(bridgesAmong([1, 1, 0.1, 0.1, 1, 1])).toEqual([]);
    expect(bridgesAmong([1, 0.1, 1, 0.01, 1, 0.1])).toEqual([1, 5]);
  });
});
