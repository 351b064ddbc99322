// For engines that take springs and hinges rather than moduli.
import { lameConstants } from '../../engine/materials/models.ts';
import { pointAt } from '../../engine/mesh/topology.ts';
import { minus } from '../../engine/mesh/vectors.ts';
import type { SoftBody } from '../model.ts';

export interface Spring {
  /** An edge's two, or for a hinge those and then the two that face it. */
  nodes: number[];
  /** In N/m, or for a hinge N m/rad. */
  stiffness: number;
}

/**
 * A spring on each edge, which gives the body its shear modulus if edges point every way alike. Averaged over
 * directions, that takes a sum of k L^2 of 15 mu for each unit of volume, or 8 mu within a sheet.
 */
export function springsOf({ positions, elements, volumes, material }: SoftBody): Spring[] {
  const { mu } = lameConstants(material);
  const springs = new Map<string, Spring>();
  for (const [index, element] of elements.entries()) {
    const share = mu * volumes[index] * (element.length === 4 ? 15 / 6 : 8 / 3);
    for (const nodes of edgesOf(element)) {
      const spring = springs.get(`${nodes}`) ?? { nodes, stiffness: 0 };
      spring.stiffness += share / lengthOf(positions, nodes) ** 2;
      springs.set(`${nodes}`, spring);
    }
  }
  return [...springs.values()];
}

/** A membrane's inner edges, with the plate's rigidity D as k = D L^2 / (area of both triangles). */
export function hingesOf({ positions, elements, volumes, material, thickness }: SoftBody): Spring[] {
  if (thickness === undefined) return [];
  const rigidity = (material.youngsModulus * thickness ** 3) / (12 * (1 - material.poissonRatio ** 2));
  const firstSides = new Map<string, number>();
  const hinges: Spring[] = [];
  for (const [index, element] of elements.entries())
    for (const edge of edgesOf(element)) {
      const other = firstSides.get(`${edge}`);
      firstSides.set(`${edge}`, index);
      if (other === undefined) continue;
      const wings = [...elements[other], ...element].filter((node) => !edge.includes(node));
      const area = (volumes[other] + volumes[index]) / thickness;
      hinges.push({ nodes: [...edge, ...wings], stiffness: (rigidity * lengthOf(positions, edge) ** 2) / area });
    }
  return hinges;
}

function edgesOf(element: number[]): number[][] {
  return element.flatMap((from) => element.filter((to) => from < to).map((to) => [from, to]));
}

function lengthOf(positions: ArrayLike<number>, [from, to]: number[]): number {
  return Math.hypot(...minus(pointAt(positions, from), pointAt(positions, to)));
}
