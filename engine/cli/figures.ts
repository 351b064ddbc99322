import { vec3d } from 'wgpu-matrix';
import { type Frame, scalePoints } from '../bodies/pose.ts';
import { Input } from '../check.ts';
import type { PartShapeDescription } from '../features/rigid/description.ts';
import { SHAPE_DEFAULTS } from '../features/rigid/parse.ts';
import { DEFAULT_STRAND_RADIUS, type StrandDescription } from '../features/strand/description.ts';
import type { Entity, Reading, World } from '../index.ts';
import type { Grid } from '../io/vtk.ts';
import { distanceBetween } from '../mesh/ordering.ts';
import { pointAt } from '../mesh/topology.ts';
import type { TriangleMesh, Vector3 } from '../mesh/types.ts';
import { parseSurfaceMesh } from '../world/parse/mesh.ts';
import { type Actor, elementsOf, type Rules } from './actors.ts';

/** A simple shape in world space. */
export type Part =
  /** Other things may be inside a hollow one, as in a balloon. So is any mesh collider: it may be a room. */
  | { kind: 'surface'; surface: TriangleMesh; hollow?: boolean }
  | { kind: 'plane'; position: Vector3; normal: Vector3 }
  /** A sphere's ends are the same. */
  | { kind: 'capsule'; ends: [Vector3, Vector3]; radius: number };

/** An entity's geometry in one frame. */
export interface Figure {
  name: string;
  entity?: Entity;
  kind: 'soft' | 'moving' | 'static';
  /** A compound has several, and a strand has a capsule for each segment. */
  parts: Part[];
  /** Of a strand: how far along it each node is at rest. */
  ways?: number[];
  /** A soft body's nodes and elements, in the order of its mesh. One that is cut has its surface instead. */
  elements?: Grid;
  /** A collider's. */
  pose?: Frame;
  /** Without them it must keep clear of everything. */
  rules?: Rules;
}

/** The relative spacing of the single-precision numbers in a reading. */
const ROUNDING = 2 ** -23;

/** The figures of the actors that have a body, are enabled and have not been burnt away, after the last step. */
export async function readFigures(world: World, actors: readonly Actor[]): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const actor of actors) {
    const { name, entity, description, rules } = actor;
    const { deformableBody, strand, collider, enabled = true } = description;
    const rest = elementsOf(description);
    if (!enabled || !(rest || collider) || !world.has(entity)) continue;
    const reading = await world.read(entity);
    if (rest) {
      const { surface, positions, velocities } = reading;
      const skin: Part = { kind: 'surface', surface, hollow: !deformableBody };
      const shape = strand ? chainOf(actor, strand, positions) : { parts: [skin] };
      const elements: Grid = actor.isCut
        ? { positions: surface.positions, cells: surface.triangles, cellShape: 'triangle' }
        : { ...rest, positions, velocities };
      figures.push({ name, entity, kind: 'soft', ...shape, elements, rules });
    } else {
      const { position, rotation } = reading;
      const kind = (collider?.motion ?? 'static') === 'static' ? 'static' : 'moving';
      figures.push({ name, entity, kind, parts: partsOf(actor, reading), pose: { position, rotation }, rules });
    }
  }
  return figures;
}

/** A reading has the vertices of all parts, one part after another, but neither their kinds nor their radii. */
function partsOf(actor: Actor, reading: Reading): Part[] {
  const { surface, position, rotation } = reading;
  const whole = actor.description.collider?.shape;
  if (!whole || whole.type === 'plane')
    return [{ kind: 'plane', position, normal: [...vec3d.transformQuat([0, 1, 0], rotation)] as Vector3 }];
  if (whole.type === 'mesh') return [{ kind: 'surface', surface, hollow: true }];

  const [scale] = scaleOf(actor);
  let [nextVertex, nextCorner] = [0, 0];
  return (whole.type === 'compound' ? whole.parts : [{ shape: whole }]).map(({ shape }): Part => {
    const { vertices, corners } = sizeOf(shape);
    const [firstVertex, firstCorner] = [nextVertex, nextCorner];
    nextVertex += vertices;
    nextCorner += corners;
    const positions = surface.positions.subarray(3 * firstVertex, 3 * nextVertex);
    if (shape.type === 'box' || shape.type === 'mesh') {
      const triangles = surface.triangles.subarray(firstCorner, nextCorner).map((vertex) => vertex - firstVertex);
      return { kind: 'surface', surface: { positions, triangles }, hollow: shape.type === 'mesh' };
    }
    return capsuleOn(positions, (shape.radius ?? SHAPE_DEFAULTS.radius) * scale);
  });
}

function chainOf(
  actor: Actor,
  { mesh, radius = DEFAULT_STRAND_RADIUS }: StrandDescription,
  positions: Float32Array,
): Pick<Figure, 'parts' | 'ways'> {
  const rest = scalePoints(mesh.positions, scaleOf(actor));
  const [parts, ways]: [Part[], number[]] = [[], [0]];
  for (let node = 1; node < positions.length / 3; node++) {
    parts.push(capsuleOn(positions.subarray(3 * node - 3, 3 * node + 3), radius));
    ways.push(ways[node - 1] + distanceBetween(rest, node - 1, node));
  }
  return { parts, ways };
}

/** From the first point to the last. */
function capsuleOn(points: Float32Array, radius: number): Part {
  // A ball may start just on a floor, and the rounding of its centre must not sink it.
  const blur = ROUNDING * Math.max(...points.map(Math.abs));
  return { kind: 'capsule', ends: [pointAt(points, 0), pointAt(points, points.length / 3 - 1)], radius: radius - blur };
}

function scaleOf({ name, description }: Actor): Vector3 {
  return new Input(description.transform?.scale, name, 'transform.scale').or(1).vectorOrNumber();
}

function sizeOf(shape: PartShapeDescription): { vertices: number; corners: number } {
  if (shape.type === 'box') return { vertices: 8, corners: 36 };
  if (shape.type !== 'mesh') return { vertices: shape.type === 'sphere' || shape.length === 0 ? 1 : 2, corners: 0 };
  // `spawn` drops what a surface does not need, such as the nodes inside a solid.
  const { positions, triangles } = parseSurfaceMesh(new Input(shape.mesh, 'a part', 'mesh'));
  return { vertices: positions.length / 3, corners: triangles.length };
}
