import { quatd, vec3d } from 'wgpu-matrix';
import { type Body, isChainSurface, massOf, meanByMass, type Nodes, type Surface } from '../../bodies/body.ts';
import { type Frame, invertFrame } from '../../bodies/pose.ts';
import { type Probe, placeProbe, probeOf } from '../../bodies/probe.ts';
import { radiiOf } from '../../bodies/shape.ts';
import type { TopologyPatch } from '../../bodies/topology-patch.ts';
import { addVelocity, angularVelocityOf, type MovingNodes, type Velocity } from '../../bodies/velocity.ts';
import { type Entity, labelOf } from '../../ecs/ecsy.ts';
import { blendPoints } from '../../mesh/embedding.ts';
import { pickPoints } from '../../mesh/ordering.ts';
import { boundsOf } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { minus, plusScaled } from '../../mesh/vectors.ts';
import type { Command } from '../../simulation/protocol.ts';
import type { BodyResult } from '../../terms/readout.ts';
import { boxOf } from '../overlap/bounds.ts';
import type { ParsedBody } from '../parse/body.ts';
import type { Controls } from '../parse/controls.ts';
import type { State } from '../states.ts';

/** An entity's body on the host: what it was made from, its controls, and its latest result. */
export class HostBody {
  readonly body: Body;
  readonly nodeIndices: Uint32Array;
  readonly mass: number;
  readonly state: State;
  /** Of the nodes, in the engine's order. */
  positions: Float64Array;
  readonly velocities: Float32Array;
  /** A step earlier. */
  previous: { positions: Float64Array; frame: Frame };
  contactEnergy = 0;
  isSimulated = false;
  /** Whether it has taken a step where it is, so that its contacts bear their true load. */
  hasStepped = false;
  /** Whether the last step's contact pairs refer to its present rows on the device. */
  hasPairs = false;
  /** Whether its nodes have left the places in which it was made. */
  hasMoved = false;
  #surface?: Surface;
  #isSurfaceStale = true;
  #probe?: Probe;
  #restProbe?: Probe;
  /** A moving collider's own frame, in that of its principal axes. */
  #ownFrame?: Frame;

  constructor(
    readonly entity: Entity,
    readonly made: ParsedBody,
    public controls: Controls,
    step: number,
  ) {
    const { body, pose } = made;
    const { nodes } = body;
    this.body = body;
    this.nodeIndices = made.nodeIndices;
    this.mass = massOf(body);
    this.positions = nodes?.positions.slice() ?? new Float64Array();
    this.velocities = new Float32Array(this.positions.length);
    this.state = {
      step,
      asleep: false,
      position: [...pose.position],
      rotation: [...pose.rotation],
      centerOfMass: nodes ? meanByMass(nodes.masses, nodes.positions) : [...pose.position],
      velocity: [0, 0, 0],
      angularVelocity: [0, 0, 0],
      bounds: startingBounds(body),
      contactForce: [0, 0, 0],
      contactTorque: [0, 0, 0],
    };
    this.previous = { positions: this.positions.slice(), frame: this.frame };
  }

  get id(): number {
    return this.entity.id;
  }

  get label(): string {
    return labelOf(this.entity);
  }

  get frame(): Frame {
    return { position: [...this.state.position], rotation: [...this.state.rotation] };
  }

  /** Of a moving body. */
  get nodes(): MovingNodes & Nodes {
    return { ...(this.body.nodes as Nodes), positions: this.positions, velocities: this.velocities };
  }

  /** The contact surface where it is now. Its positions are overwritten after the body has moved. */
  get surface(): Surface {
    const { surface } = this.body;
    if (!surface.blends) return surface;
    this.#surface ??= { ...surface, positions: new Float64Array(surface.positions.length) };
    if (this.#isSurfaceStale) blendPoints(surface.blends, this.positions, this.#surface.positions);
    this.#isSurfaceStale = false;
    return this.#surface;
  }

  get probe(): Probe {
    const { surface } = this.body;
    if (this.made.principal) this.#restProbe ??= probeOf({ ...surface, positions: surface.rest });
    this.#probe ??= this.#restProbe ? placeProbe(this.#restProbe, this.frame) : probeOf(this.surface);
    return this.#probe;
  }

  /** Bounds that hold the whole contact surface. */
  get bounds(): State['bounds'] {
    const { surface } = this.body;
    const { min, max } = this.state.bounds;
    if (isChainSurface(surface))
      return {
        min: plusScaled(min, [1, 1, 1], -surface.thickness),
        max: plusScaled(max, [1, 1, 1], surface.thickness),
      };
    return this.made.soft?.isEmbedded ? boxOf(this.surface.positions) : this.state.bounds;
  }

  inCallersOrder(values: Float64Array): Float64Array {
    return pickPoints(values, this.nodeIndices);
  }

  addVelocity(change: Velocity): void {
    const { nodes, state } = this;
    addVelocity(nodes, change);
    vec3d.copy(meanByMass(nodes.masses, nodes.velocities), state.velocity);
    if (this.made.principal) vec3d.add(state.angularVelocity, change.angular, state.angularVelocity);
  }

  /** A part that is left out stays as it is. */
  setVelocity({ linear, angular }: Partial<Velocity>): void {
    const { state } = this;
    const spin = (): Vector3 => (this.made.principal ? state.angularVelocity : angularVelocityOf(this.nodes));
    this.addVelocity({
      linear: linear ? minus(linear, state.velocity) : [0, 0, 0],
      angular: angular ? minus(angular, spin()) : [0, 0, 0],
    });
  }

  moveTo(positions: ArrayLike<number>): void {
    this.positions.set(positions);
    this.hasMoved = true;
    this.#isSurfaceStale = true;
    this.#probe = undefined;
  }

  /** For a body that takes no part in the next steps: it is drawn where it is, and nothing presses on it. */
  pause(): void {
    this.hasStepped = this.state.asleep = false;
    this.#standStill();
    this.state.contactForce.fill(0);
    this.state.contactTorque.fill(0);
  }

  addCommand(family?: number, patch?: TopologyPatch): Command {
    const { id, body, controls, hasStepped, positions, velocities } = this;
    // The command may wait, so it takes copies.
    const nodes = body.nodes && { ...body.nodes, positions: positions.slice(), velocities: velocities.slice() };
    return { type: 'add', id, body: { ...body, nodes }, parameters: controls.parameters, hasStepped, family, patch };
  }

  /** Returns whether anything but the step's number has changed. */
  take(result: BodyResult, step: number): boolean {
    const { state } = this;
    const wasAsleep = state.asleep;
    state.step = step;
    // What presses on a static body changes though it never moves.
    state.asleep = result.isAsleep && this.body.nodes !== undefined;
    // The first step asleep is still a change, since it brings the velocities to zero.
    if (state.asleep && wasAsleep && this.hasPairs) return false;
    this.hasStepped = this.hasPairs = true;
    this.contactEnergy = result.contactEnergy;
    if (this.body.nodes) this.#takeNodes(result);
    if (this.made.principal) this.#takePose(result, this.made.principal);
    if (state.asleep) this.#standStill();
    copyVector(result.contactForce, state.contactForce);
    const { contactForce: force, contactTorque: torque } = result;
    const center = state.centerOfMass;
    for (let axis = 0; axis < 3; axis++) {
      const next = (axis + 1) % 3;
      const last = (axis + 2) % 3;
      state.contactTorque[axis] = force[next] * center[last] - force[last] * center[next] + torque[axis];
    }
    return true;
  }

  #takeNodes(result: BodyResult): void {
    const { state, previous, positions } = this;
    this.positions = previous.positions;
    previous.positions = positions;
    this.moveTo(result.positions);
    this.velocities.set(result.velocities);
    copyVector(result.centerOfMass, state.centerOfMass);
    copyVector(result.velocity, state.velocity);
    copyVector(result.low, state.bounds.min);
    copyVector(result.high, state.bounds.max);
  }

  /** Converts the pose of the principal axes, which the result gives, to that of the collider's own frame. */
  #takePose(result: BodyResult, principal: Frame): void {
    const { position, rotation } = this.state;
    const before = this.previous.frame;
    this.#ownFrame ??= invertFrame(principal);
    copyVector(position, before.position);
    quatd.copy(rotation, before.rotation);
    quatd.scale(result.rotation, 1 / quatd.length(result.rotation), result.rotation);
    quatd.multiply(result.rotation, this.#ownFrame.rotation, rotation);
    // The sign of a quaternion is free, and users who plot or blend it want it to stay.
    if (quatd.dot(rotation, before.rotation) < 0) quatd.scale(rotation, -1, rotation);
    vec3d.add(vec3d.transformQuat(this.#ownFrame.position, result.rotation, position), result.centerOfMass, position);
    copyVector(result.angularVelocity, this.state.angularVelocity);
  }

  #standStill(): void {
    this.previous.positions.set(this.positions);
    this.previous.frame = this.frame;
  }
}

/** `vec3d.copy` is called with every kind of array, which makes it several times slower. */
function copyVector(from: Vector3, to: Vector3): void {
  to[0] = from[0];
  to[1] = from[1];
  to[2] = from[2];
}

function startingBounds({ nodes, isReduced, surface }: Body): State['bounds'] {
  const { positions } = (!isReduced && nodes) || surface;
  if (nodes && !isReduced && !surface.parts) return boxOf(positions);
  const radii = surface.parts && radiiOf(surface);
  const margin = (index: number): number =>
    surface.fill === 'behind' ? Infinity : (radii?.[Math.floor(index / 3)] ?? 0);
  return {
    min: boundsOf(positions.map((value, index) => value - margin(index))).low,
    max: boundsOf(positions.map((value, index) => value + margin(index))).high,
  };
}
