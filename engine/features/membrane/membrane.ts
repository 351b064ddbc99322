import { type Body, partOf } from '../../bodies/body.ts';
import type { Sheet } from '../../bodies/rest-shape.ts';
import { createNodes, createSurface, type SoftLayout } from '../../bodies/soft-body.ts';
import { constants } from '../../compute/generated/layout.ts';
import { enclosedVolume } from '../../mesh/sheet-topology.ts';
import { faceNormal, following } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import {
  type BendFamilies,
  bendFamilies,
  bondAssociatedFamilies,
  type StretchFamilies,
  stretchFamilies,
} from './families.ts';
import { inheritNodeFamilies, inheritTriangleFamilies, intactNodes } from './inheritance.ts';
import type { MembraneMaterial } from './material.ts';
import { type Neighbourhood, neighbourhoodsOf } from './sheet.ts';

export type DeformationState = 'bond' | 'vertex';

/** What a closed membrane holds. Pressures are above that outside. */
export interface Fluid {
  /** At the rest volume, and -V dp/dV there. */
  pressure: number;
  modulus: number;
  isGas: boolean;
  density: number;
}

export interface MembraneSettings {
  material: MembraneMaterial;
  thickness: number;
  /** A multiple of the plate's rigidity. */
  bending: number;
  deformationState: DeformationState;
  fluid?: Fluid;
  drag: number;
  damping: number;
}

export interface MembraneData extends MembraneSettings {
  triangles: Uint32Array;
  fill?: Sheet['fill'];
  /** Zero if it is open. */
  restVolume: number;
  families: StretchFamilies;
  bends?: BendFamilies;
}

export const membraneOf = partOf<MembraneData>('membrane');

type SheetFamilies = Pick<MembraneData, 'families' | 'bends'>;

/** What bodies with the same sheet share. Each part is made when it is first needed. */
interface Shared extends Partial<Record<DeformationState, StretchFamilies>> {
  neighbourhoods: Neighbourhood[];
  bends?: BendFamilies;
}

const shared = new WeakMap<Sheet, Shared>();

export function createMembraneBody(layout: SoftLayout, settings: MembraneSettings): Body {
  const lumped = new Float64Array(layout.shape.ordering.order.length);
  const membrane = createMembrane(layout.shape.sheet, settings, lumped);
  return {
    nodes: createNodes(layout, lumped),
    parts: { membrane },
    surface: createSurface(layout, settings.thickness / 2),
  };
}

/** Also adds the membrane's mass to its nodes. A liquid's mass rides on the skin, spread by area. */
export function createMembrane(sheet: Sheet, settings: MembraneSettings, masses: Float64Array): MembraneData {
  const { positions, triangles, fill, uncut } = sheet;
  const { material, thickness, fluid } = settings;
  const { families, bends } = uncut
    ? cutFamiliesOf(sheet, uncut.sheet, uncut.origins, settings)
    : familiesOf(sheet, settings);
  const restVolume = sheet.borderEdges === 0 ? enclosedVolume(positions, triangles) : 0;
  const areas = uncut ? filledAreas(sheet) : (shared.get(sheet) as Shared).neighbourhoods;
  const totalArea = areas.reduce((sum, { area }) => sum + area, 0);
  const massPerArea = material.density * thickness + ((fluid?.density ?? 0) * restVolume) / totalArea;
  for (const { node, area } of areas) masses[node] += massPerArea * area;
  return { ...settings, triangles, fill, restVolume, families, bends };
}

function familiesOf(sheet: Sheet, { deformationState, bending }: MembraneSettings): SheetFamilies {
  const { positions, triangles } = sheet;
  const parts = shared.get(sheet) ?? { neighbourhoods: neighbourhoodsOf(sheet) };
  shared.set(sheet, parts);
  const { neighbourhoods } = parts;
  parts[deformationState] ??=
    deformationState === 'bond'
      ? bondAssociatedFamilies(positions, triangles)
      : stretchFamilies(positions, neighbourhoods);
  if (bending > 0) parts.bends ??= bendFamilies(positions, neighbourhoods);
  return { families: parts[deformationState], bends: bending > 0 ? parts.bends : undefined };
}

function cutFamiliesOf(sheet: Sheet, uncut: Sheet, origins: Uint32Array, settings: MembraneSettings): SheetFamilies {
  const { positions, triangles, fill } = sheet;
  const whole = familiesOf(uncut, settings);
  const intact = intactNodes(sheet, uncut, origins);
  const families =
    settings.deformationState === 'bond'
      ? (inheritTriangleFamilies(whole.families, sheet, origins) ?? bondAssociatedFamilies(positions, triangles, fill))
      : inheritNodeFamilies(whole.families, intact, origins.length, (isDone) =>
          stretchFamilies(positions, neighbourhoodsOf(sheet, isDone)),
        );
  const fitBends = (isDone: Uint8Array): BendFamilies => {
    const isFar = isDone.slice();
    for (let at = 0; at < triangles.length; at++)
      if (!isDone[triangles[at]]) isFar[triangles[following(at)]] = isFar[triangles[following(following(at))]] = 0;
    const around = neighbourhoodsOf(sheet, isFar);
    const unfitted = around.filter(({ node }) => !isDone[node]);
    return bendFamilies(positions, unfitted, around);
  };
  return { families, bends: whole.bends && inheritNodeFamilies(whole.bends, intact, origins.length, fitBends) };
}

/** Each node's share of the material. */
function filledAreas({ positions, triangles, fill }: Sheet): Pick<Neighbourhood, 'node' | 'area'>[] {
  const areas = new Float64Array(positions.length / 3);
  const normal: Vector3 = [0, 0, 0];
  for (let start = 0; start < triangles.length; start += 3) {
    const area = faceNormal(positions, triangles, start, normal) / 2;
    for (let at = start; at < start + 3; at++) areas[triangles[at]] += area * (fill?.[at] ?? 1 / 3);
  }
  return Array.from(areas, (area, node) => ({ node, area }));
}

/** Three entries for each triangle: its own family, or those of its corners. NONE stands where there is none. */
export function familiesOfTriangles({ deformationState, families, triangles }: MembraneData): Uint32Array {
  if (deformationState === 'bond') return triangles.map((_, at) => (at % 3 === 0 ? at / 3 : constants.NONE));
  const familyOf = new Map(Array.from(families.starts, (start, family) => [families.nodes[start], family]));
  return triangles.map((node) => familyOf.get(node) ?? constants.NONE);
}
