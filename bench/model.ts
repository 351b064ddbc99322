import { spawnAll } from '../engine/cli/actors.ts';
import { type Part, readFigures } from '../engine/cli/figures.ts';
import { createWorld, type Scene } from '../engine/index.ts';
import type { Grid } from '../engine/io/vtk.ts';
import type { Material } from '../engine/materials/models.ts';
import { boundaryTriangles, pointAt, tetrahedronVolume } from '../engine/mesh/topology.ts';
import { areaNormal } from '../engine/mesh/vectors.ts';

/** A scene in terms that any engine can take: world space, with a mass for each node. */
export interface Model {
  timeStep: number;
  gravity: number;
  obstacles: { part: Part; friction: number }[];
  bodies: SoftBody[];
}

export interface SoftBody {
  positions: Float32Array;
  /** Four nodes to a solid's element, and three to a membrane's. */
  elements: number[][];
  /** Of each element, in cubic metres. */
  volumes: number[];
  masses: Float32Array;
  /** The surface, in the numbering of the nodes. */
  triangles: Uint32Array;
  pinned: number[];
  material: Omit<Material, 'model'>;
  /** Only a membrane has one. */
  thickness?: number;
  friction: number;
}

const DEFAULT_FRICTION = 0.5;

/** For scenes of soft bodies among static colliders, which spell out materials and thicknesses. */
export async function modelOf(scene: Scene): Promise<Model> {
  const world = await createWorld({ ...scene.world, backend: 'cpu' });
  const actors = spawnAll(world, scene.entities);
  const figures = await readFigures(world, actors);
  const model: Model = { timeStep: world.timeStep, gravity: 9.81, obstacles: [], bodies: [] };
  world.dispose();
  for (const [index, { parts, elements: placed }] of figures.entries()) {
    const { deformableBody, membrane, collider } = actors[index].description;
    const soft = deformableBody ?? membrane;
    const friction = (soft ?? collider)?.friction ?? DEFAULT_FRICTION;
    if (!soft || !placed) {
      model.obstacles.push(...parts.map((part) => ({ part, friction })));
      continue;
    }
    const material = soft.material as SoftBody['material'];
    const pinned = Array.isArray(soft.pinned) ? soft.pinned : [];
    const thickness = membrane?.thickness;
    model.bodies.push({ ...meshOf(placed, material.density, thickness), pinned, material, thickness, friction });
  }
  return model;
}

type Meshed = Pick<SoftBody, 'positions' | 'elements' | 'volumes' | 'masses' | 'triangles'>;

function meshOf({ positions, cells, cellShape }: Grid, density: number, thickness = 0): Meshed {
  const width = cellShape === 'tetrahedron' ? 4 : 3;
  const corners = Array.from(cells);
  const elements = Array.from({ length: cells.length / width }, (_, at) => corners.slice(width * at, width * (at + 1)));
  const volumes = elements.map(([a, b, c, d]) =>
    width === 4
      ? tetrahedronVolume(positions, a, b, c, d)
      : (thickness * Math.hypot(...areaNormal(pointAt(positions, a), pointAt(positions, b), pointAt(positions, c)))) /
        2,
  );
  const masses = new Float32Array(positions.length / 3);
  for (const [index, nodes] of elements.entries())
    for (const node of nodes) masses[node] += (density * volumes[index]) / width;
  const triangles = width === 4 ? boundaryTriangles(cells) : Uint32Array.from(cells);
  return { positions: Float32Array.from(positions), elements, volumes, masses, triangles };
}
