import { Embedder } from '../embedding.ts';
import type { Group } from '../input.ts';
import { pickPoints } from '../ordering.ts';
import { subdivide } from '../subdivide.ts';
import { pointAt, type Shell, selectCells } from '../topology.ts';
import type { TetrahedralMesh } from '../types.ts';
import type { Cells } from './cells.ts';
import type { Element } from './elements.ts';
import { chooseElements, divideElements, sharesWithin } from './regions.ts';
import { shellOf, tidy } from './tidy.ts';

export class Grouping {
  readonly groups: Group[] = [];

  constructor(
    readonly mesh: TetrahedralMesh,
    readonly cells: Cells,
    readonly elements: readonly Element[],
  ) {}

  /** Returns whether any of the body lies in the region. */
  addRegion(name: string, region: Shell): boolean {
    const chosen = chooseElements(this.elements, sharesWithin(this.cells, this.elements, region));
    this.#add(name, chosen);
    return chosen.length > 0;
  }

  addLabels(labels: readonly { name: string; shell: Shell }[]): void {
    const regions = labels.map(({ shell }) => shell);
    for (const [index, chosen] of divideElements(this.cells, this.elements, regions).entries())
      this.#add(labels[index].name, chosen);
  }

  /** A group whose triangles are closed is the region within them. Any other takes the nodes that are nearest to it. */
  addSurfaceGroups({ positions, triangles }: Shell, groups: readonly Group[]): void {
    if (groups.length === 0) return;
    const embedder = new Embedder(this.mesh);
    for (const { name, nodes } of groups) {
      const isMember = new Uint8Array(positions.length / 3);
      for (const vertex of nodes) isMember[vertex] = 1;
      const own = selectCells(triangles, 3, (index) => pointAt(triangles, index).every((vertex) => isMember[vertex]));
      if (own.length === triangles.length) {
        this.#add(name, [...this.elements.keys()]);
        continue;
      }
      const patch = shellOf(positions, own);
      const region = tidy(patch);
      if (region.isClosed && own.length > 0) {
        this.addRegion(name, region);
        continue;
      }
      const vertices = pickPoints(positions, nodes);
      const samples = subdivide(patch, Math.max(...this.cells.grid.spacing) / 2).positions;
      const blends = [vertices, samples.subarray(patch.positions.length)].map((points) => embedder.embed(points));
      const nearest = blends.flatMap((blend) => [...blend.nodes.filter((_, at) => at % 4 === 0)]);
      this.#add(name, [], nearest);
    }
  }

  #add(name: string, tetrahedra: number[], nodes = tetrahedra.flatMap((index) => this.elements[index].nodes)): void {
    this.groups.push({
      name,
      nodes: Uint32Array.from(new Set(nodes)).sort(),
      tetrahedra: Uint32Array.from(tetrahedra),
    });
  }
}
