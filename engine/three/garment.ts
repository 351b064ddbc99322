import { Matrix4, Quaternion, type SkinnedMesh, Vector3 } from 'three';
import type { Input } from '../check.ts';
import type { Entity } from '../ecs/ecsy.ts';
import { reconcilerOf, requireBody } from '../facade/inspect.ts';
import type { World } from '../facade/world.ts';
import { parseNodes } from '../features/attachment/parse.ts';
import type { MembraneDescription } from '../features/membrane/description.ts';
import type { Region } from '../world/descriptions.ts';
import type { ParsedSoftBody } from '../world/parse/body.ts';
import { fitLimbs, type Limb } from './capsules.ts';
import { bonesAt, refresh, surfacesOf } from './surfaces.ts';

export interface HangOptions {
  /** Of the cloth's entity. */
  name?: string;
  /** What is sewn to the figure: indices of the cloth's vertices, or a region in the cloth's own space. */
  nodes: ArrayLike<number> | Region;
  /** The cloth's fields. Its `mesh` comes from the object. */
  membrane?: MembraneDescription;
  /** The names of the bones that get a capsule. Default: all that carry some flesh, but for the thinnest. */
  bones?: readonly string[];
  /** On each sewn node, in newtons. Default: enough for them together to give the cloth 500 m/s^2. */
  maxForce?: number;
}

/** Capsules meet hung cloth and nothing else: they overlap each other, and feet stand in the floor. */
export const GARMENT_GROUP = 2 ** 30;
const CAPSULE_GROUP = 2 ** 31;
/** In m/s^2. A sprinter's shoulders do not outrun it. */
const PULL = 500;
/** A limb that would have to shrink below this share to clear the cloth passes through it, and gets no capsule. */
const LEAST_SHARE = 0.25;
const UP = new Vector3(0, 1, 0);

/** Where a step pulls something, on its way to where the skeleton now has it. */
interface Capsule {
  entity: Entity;
  bone: number;
  /** Its place in the world when the cloth was hung. */
  start: Matrix4;
  goal: { position: Vector3; rotation: Quaternion };
  aim: { position: Vector3; rotation: Quaternion };
}

export function parseFigure(input: Input): SkinnedMesh {
  const figure = input.value as SkinnedMesh | undefined;
  if (!figure?.isSkinnedMesh || !figure.skeleton || !figure.geometry.hasAttribute('skinWeight'))
    input.expected('a SkinnedMesh that is bound to a skeleton');
  return figure as SkinnedMesh;
}

/** Pulls some of a membrane's nodes along with a figure's skin, and capsules along with its bones. */
export class Garment {
  readonly #figure: SkinnedMesh;
  readonly #capsules: Capsule[] = [];
  /** For each bone: the inverse of its matrix when the cloth was hung, and its motion since. */
  readonly #inverses: Matrix4[];
  readonly #motions: Matrix4[];
  readonly #seam: { start: Vector3; bones: ReturnType<typeof bonesAt> }[];
  readonly #goals: Float64Array;
  readonly #targets: { nodes: Uint32Array; positions: Float64Array; maxForce: number };
  /** The seam's centre as the running step aims it, and as the last two did. */
  readonly #centers: Record<'running' | 'latest' | 'previous', Vector3>;

  constructor(
    readonly world: World,
    readonly entity: Entity,
    figureInput: Input,
    options: Record<'nodes' | 'bones' | 'maxForce', Input>,
  ) {
    const figure = parseFigure(figureInput);
    const { bones } = figure.skeleton;
    const { hostBody } = requireBody(world, entity);
    const chosen = options.bones.optional((list) => {
      const names = bones.map(({ name }) => name);
      return list.items().map((name) => names.indexOf(name.oneOf(...names)));
    });
    const rows = [
      ...new Set(parseNodes(options.nodes, hostBody, (other) => reconcilerOf(entity).find(other).hostBody)),
    ];
    const maxForce = options.maxForce.or((PULL * hostBody.mass) / rows.length).number({ above: 0 });

    refresh(figure);
    const [{ positions: skin }] = surfacesOf(figureInput, new Matrix4());
    this.#figure = figure;
    this.#motions = bones.map((_, bone) => this.#placeOf(bone, new Matrix4()));
    this.#inverses = this.#motions.map((place) => place.clone().invert());
    this.#seam = rows.map((row) => {
      const start = new Vector3().fromArray(hostBody.positions, 3 * row);
      return { start, bones: bonesAt(figure.geometry, nearestVertex(skin, start)) };
    });
    this.#goals = Float64Array.from(this.#seam.flatMap(({ start }) => start.toArray()));
    const { order } = (hostBody.made.soft as ParsedSoftBody).shape.ordering;
    this.#targets = { nodes: Uint32Array.from(rows, (row) => order[row]), positions: this.#goals.slice(), maxForce };
    const center = centerOf(this.#goals, new Vector3());
    this.#centers = { running: center, latest: center.clone(), previous: center.clone() };
    world.setTargets(entity, this.#targets);

    const joints = this.#motions.map((place) => new Vector3().setFromMatrixPosition(place));
    const { gap = 0, thickness } = hostBody.body.surface;
    for (const limb of fitLimbs(figure, skin, joints, chosen)) this.#addCapsule(limb, gap + thickness);
  }

  get capsules(): Entity[] {
    return this.#capsules.map(({ entity }) => entity);
  }

  /** Reads the skeleton. */
  pose(): void {
    refresh(this.#figure);
    for (const [bone, motion] of this.#motions.entries()) this.#placeOf(bone, motion).multiply(this.#inverses[bone]);
    const [sum, point, matrix] = [new Vector3(), new Vector3(), new Matrix4()];
    for (const [index, { start, bones }] of this.#seam.entries()) {
      let total = 0;
      sum.setScalar(0);
      for (const { bone, weight } of bones) {
        sum.addScaledVector(point.copy(start).applyMatrix4(this.#motions[bone]), weight);
        total += weight;
      }
      (total > 0 ? sum.divideScalar(total) : start).toArray(this.#goals, 3 * index);
    }
    for (const { bone, start, goal } of this.#capsules)
      matrix.multiplyMatrices(this.#motions[bone], start).decompose(goal.position, goal.rotation, point);
  }

  /** Before a step: moves the targets this share of the way to the pose. */
  aim(share: number): void {
    const { world } = this;
    const { positions } = this.#targets;
    for (let at = 0; at < positions.length; at++) positions[at] += share * (this.#goals[at] - positions[at]);
    world.setTargets(this.entity, this.#targets);
    centerOf(positions, this.#centers.running);
    for (const { entity, goal, aim } of this.#capsules) {
      aim.position.lerp(goal.position, share);
      aim.rotation.slerp(goal.rotation, share);
      if (world.has(entity)) world.setTarget(entity, aim);
    }
  }

  /** After a step. */
  land(): void {
    const { running, latest, previous } = this.#centers;
    previous.copy(latest);
    latest.copy(running);
  }

  /** How far the figure has gone beyond the steps that are drawn. Drawn that much ahead, the cloth stays sewn on. */
  lead(into: Vector3): Vector3 {
    const { latest, previous } = this.#centers;
    const share = this.world.interpolation;
    return centerOf(this.#goals, into)
      .addScaledVector(previous, share - 1)
      .addScaledVector(latest, -share);
  }

  dispose(): void {
    const { world, entity } = this;
    for (const capsule of this.capsules) if (world.has(capsule)) world.remove(capsule);
    if (world.has(entity)) world.set(entity, { targets: null });
  }

  /** The matrix by which a bone carries the skin, whichever the figure's bind mode. */
  #placeOf(bone: number, into: Matrix4): Matrix4 {
    const { matrixWorld, bindMatrixInverse, skeleton } = this.#figure;
    return into.multiplyMatrices(matrixWorld, bindMatrixInverse).multiply(skeleton.bones[bone].matrixWorld);
  }

  /** As thick as the limb, or as the cloth leaves room for. */
  #addCapsule({ bone, start, end, radius: wanted }: Limb, margin: number): void {
    const { world } = this;
    const length = start.distanceTo(end);
    const samples = Math.max(Math.ceil((16 * length) / wanted), 1);
    let room = Infinity;
    for (let sample = 0; sample <= samples; sample++) {
      const point = start.clone().lerp(end, sample / samples);
      room = Math.min(room, world.closestPoint(point, { only: [this.entity] })?.distance ?? Infinity);
    }
    // Between two samples the cloth can be nearer by half their spacing.
    const radius = Math.min(wanted, room - length / samples / 2 - margin);
    if (radius < LEAST_SHARE * wanted) return;
    const position = start.clone().lerp(end, 0.5);
    const rotation = new Quaternion().setFromUnitVectors(UP, length > 0 ? end.clone().sub(start).normalize() : UP);
    const entity = world.spawn({
      name: this.#figure.skeleton.bones[bone].name,
      transform: { position, rotation },
      collider: {
        shape: { type: 'capsule', radius, length },
        motion: 'driven',
        collisionGroup: CAPSULE_GROUP,
        collisionMask: GARMENT_GROUP,
      },
    });
    const copy = (): Capsule['aim'] => ({ position: position.clone(), rotation: rotation.clone() });
    const place = new Matrix4().compose(position, rotation, new Vector3(1, 1, 1));
    this.#capsules.push({ entity, bone, start: place, goal: copy(), aim: copy() });
  }
}

function nearestVertex(positions: Float64Array, point: Vector3): number {
  const vertex = new Vector3();
  let [nearest, least] = [0, Infinity];
  for (let at = 0; at < positions.length; at += 3) {
    const square = vertex.fromArray(positions, at).distanceToSquared(point);
    if (square < least) [nearest, least] = [at / 3, square];
  }
  return nearest;
}

function centerOf(positions: Float64Array, into: Vector3): Vector3 {
  into.setScalar(0);
  for (let at = 0; at < positions.length; at += 3)
    into.set(into.x + positions[at], into.y + positions[at + 1], into.z + positions[at + 2]);
  return into.divideScalar(positions.length / 3);
}
