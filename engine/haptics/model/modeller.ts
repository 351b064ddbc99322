import { gapBetween } from '../../bodies/gap.ts';
import { type Frame, invertFrame, placePoint } from '../../bodies/pose.ts';
import type { Aim } from '../../features/rigid/drive.ts';
import { aimOf } from '../../features/rigid/driving.ts';
import { rigidOf } from '../../features/rigid/rigid.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { cross, dot, minus, plusScaled, scaled, unit } from '../../mesh/vectors.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { mayCollide } from '../../world/overlap/bounds.ts';
import { Gauge, guessCompliance, guessLinkCompliance, SOFTEST, type Trial } from './compliance.ts';
import { type LocalModel, MOST_PLANES, type Plane } from './local-model.ts';
import { type Face, survey } from './survey.ts';

/** A device's pose in the world. */
export interface Hand extends Frame {
  time: number;
  velocity: Vector3;
}

/** A model is in use for at most about this long, in seconds, and looks no farther ahead than this, in metres. */
const HORIZON = 0.12;
const FARTHEST = 0.1;
/** Friction takes its load from the start of a step, so it may exceed its cone by some. */
const SPARE_FRICTION = 0.1;
/** In metres: a force that no face explains falls to zero over a retreat of this length. */
const RELEASE = 0.005;
const SWEEPS = 50;
/** Two planes are kept for the forces that have no face. */
const MOST_FACES = MOST_PLANES - 2;

/**
 * Makes one probe's local model after each step. Each plane passes through the step's own position and force, so a hand
 * at rest feels just what the simulation found, whatever the error in a compliance.
 */
export class Modeller {
  #gauges = new Map<HostBody, Gauge>();
  #linkGauge?: Gauge;
  #excessGauge?: Gauge;

  /** `pulled` is the pose that the step had for its target, and `latest` the newest. */
  build(store: EntityStore, record: EntityRecord, pulled: Hand, latest: Hand): LocalModel {
    const probe = record.hostBody as HostBody;
    const { state } = probe;
    const { maxForce, reach } = (aimOf(probe) as Aim).drive;
    const stiffness = maxForce / reach;
    const center = placePoint(state.centerOfMass, invertFrame(probe.frame));
    const target = placePoint(center, pulled);
    const way = minus(plusScaled(placePoint(center, latest), latest.velocity, HORIZON), state.centerOfMass);
    const path = scaled(way, Math.min(FARTHEST / Math.hypot(...way), 1));
    const parts = [record, ...toolsOf(record)];
    const faces = parts
      .flatMap((part) => survey(part.hostBody as HostBody, obstaclesOf(store, part, parts), path, MOST_FACES))
      .sort((a, b) => a.room - b.room)
      .slice(0, MOST_FACES);
    const contact: Vector3 = [0, 0, 0];
    for (const part of parts) plusScaled(contact, (part.hostBody as HostBody).state.contactForce, 1, contact);
    const { loads, rest, excess } = shareOut(contact, faces);
    const total = loads.reduce((sum, load) => sum + load, 0);

    const gauges = new Map<HostBody, Gauge>();
    const planes = faces.map((face, index): Plane => {
      const { part, body, normal, room } = face;
      const load = loads[index];
      let compliance = guessCompliance(store, part, body, (-dot(path, normal) - room) / 2);
      if (room === 0 && body.body.nodes) {
        const gauge = this.#gauges.get(body) ?? new Gauge(compliance, stiffness);
        const trial = { center: [...state.centerOfMass], target, force: scaled(normal, load) } as Trial;
        if (!gauges.has(body)) gauge.measure(trial, normal, stiffness);
        gauges.set(body, gauge);
        // The force must reach zero by the depth at which contact began.
        compliance = Math.min(
          gauge.compliance,
          (gauge.depth + gapBetween(part.body.surface, body.body.surface)) / load,
        );
      }
      const friction = frictionOf(face);
      return {
        normal,
        offset: dot(normal, state.centerOfMass) - room + compliance * load,
        lever: leverOf(probe, face, load === total && part === probe ? load : 0, rest),
        compliance,
        friction:
          load > 0 ? Math.min(Math.max(Math.hypot(...rest) / total, friction), friction + SPARE_FRICTION) : friction,
        isBilateral: false,
      };
    });
    this.#gauges = gauges;
    const give = planes.reduce((sum, { compliance }, index) => sum + (compliance * (loads[index] ?? 0)) / total, 0);
    const grip = total > 0 ? { target, anchor: plusScaled(state.centerOfMass, rest, give) } : undefined;
    planes.push(...this.#resist({ center: [...state.centerOfMass], target, force: excess }, stiffness));
    planes.push(...this.#carry(store, record, minus(contact, state.contactForce), target, stiffness));
    return { time: pulled.time, stiffness, maxForce, center, rotation: pulled.rotation, planes, grip };
  }

  /** Contact force that no face explains, as on a blade inside tissue. It resists an advance, and lets go on a retreat. */
  #resist(trial: Trial, stiffness: number): Plane[] {
    const normal = unit(trial.force);
    if (!normal) {
      this.#excessGauge = undefined;
      return [];
    }
    const load = dot(normal, trial.force);
    this.#excessGauge ??= new Gauge(1 / stiffness, stiffness);
    this.#excessGauge.measure(trial, normal, stiffness);
    const compliance = Math.min(this.#excessGauge.compliance, RELEASE / load);
    const offset = dot(normal, trial.center) + compliance * load;
    return [{ normal, offset, lever: [0, 0, 0], compliance, friction: 0, isBilateral: false }];
  }

  /** Grasps, joints, and a weight or force that the probe was given. Its tools' `contact` has planes of its own. */
  #carry(store: EntityStore, record: EntityRecord, contact: Vector3, target: Vector3, stiffness: number): Plane[] {
    const { state, controls, mass } = record.hostBody as HostBody;
    let force = plusScaled(controls.parameters.force, store.settings.gravity, mass * controls.parameters.gravityScale);
    force = minus(force, contact);
    for (const link of record.links)
      if (link.isSimulated) force = plusScaled(force, link.state.force, link.body === record ? 1 : -1);
    const normal = unit(force);
    if (record.links.size === 0) this.#linkGauge = undefined;
    else this.#linkGauge ??= new Gauge(guessLinkCompliance(store, record, stiffness), stiffness);
    if (!normal) return [];
    this.#linkGauge?.measure({ center: [...state.centerOfMass], target, force }, normal, stiffness);
    // A force that is given stays the same wherever the probe goes.
    const compliance = this.#linkGauge?.compliance ?? 1e4 * SOFTEST;
    const offset = dot(normal, state.centerOfMass) + compliance * dot(normal, force);
    return [{ normal, offset, lever: [0, 0, 0], compliance, friction: 0, isBilateral: true }];
  }
}

/** What moves as one with the probe, so that its touches can be foreseen too: welded colliders, and needles. */
function toolsOf(record: EntityRecord): EntityRecord[] {
  const tools = [...record.links].flatMap(({ owner, part, body, to, isSimulated }) => {
    const other = body === record ? to : body;
    if (!isSimulated || !other?.hostBody?.body.nodes || other.links.size > 1) return [];
    return (part === 'joint' ? owner.description.joint?.type === 'weld' : other.description.needle) ? [other] : [];
  });
  return tools.filter(({ hostBody }) => !aimOf(hostBody));
}

function obstaclesOf({ records, exemptions }: EntityStore, record: EntityRecord, parts: EntityRecord[]): HostBody[] {
  const { parameters } = (record.hostBody as HostBody).controls;
  return [...records.values()].flatMap((other) => {
    const { hostBody } = other;
    if (parts.includes(other) || !hostBody?.isSimulated || exemptions.has(record, other)) return [];
    return mayCollide(hostBody.controls.parameters, parameters) ? [hostBody] : [];
  });
}

function frictionOf({ part, body }: Face): number {
  return Math.sqrt(part.controls.parameters.friction * body.controls.parameters.friction);
}

/**
 * Splits the contact force into a load on each face that is touched, none negative, the `rest` that their friction can
 * bear, and the `excess`.
 */
function shareOut(contact: Vector3, faces: Face[]): { loads: number[]; rest: Vector3; excess: Vector3 } {
  const touched = faces.filter(({ room }) => room === 0);
  const loads = faces.map(() => 0);
  let rest = contact;
  if (touched.length === 1 && touched[0].body.made.soft) tilt(touched[0], rest, frictionOf(touched[0]));
  for (let sweep = 0; sweep < (touched.length > 1 ? SWEEPS : 1); sweep++)
    for (const [index, { normal, room }] of faces.entries()) {
      const change = room === 0 ? Math.max(dot(rest, normal), -loads[index]) : 0;
      loads[index] += change;
      rest = plusScaled(rest, normal, -change);
    }
  const limit = faces.reduce((sum, face, index) => sum + loads[index] * (frictionOf(face) + SPARE_FRICTION), 0);
  const size = Math.hypot(...rest);
  const excess = scaled(rest, size > limit ? 1 - limit / size : 0);
  return { loads, rest: minus(rest, excess), excess };
}

/** A dent's normal is only a mean. This turns it by as little as brings the force into its cone of friction. */
function tilt(face: Face, force: Vector3, friction: number): void {
  const along = unit(force);
  if (!along) return;
  const cosine = dot(along, face.normal);
  const across = unit(plusScaled(face.normal, along, -cosine));
  if (across && cosine > 0 && cosine < 1 / Math.hypot(1, friction))
    face.normal = unit(plusScaled(along, across, friction)) as Vector3;
}

/** A face that bears all the load acts at the centre of pressure, which the torque gives. */
function leverOf({ state, body }: HostBody, { part, point, normal }: Face, load: number, friction: Vector3): Vector3 {
  const arm = minus(point, state.centerOfMass);
  let lever = cross(arm, normal);
  if (load > 0) {
    const torque = plusScaled(state.contactTorque, cross(normal, friction), -dot(arm, normal));
    lever = scaled(plusScaled(torque, normal, -dot(torque, normal)), 1 / load);
  }
  const [length, span] = [Math.hypot(...lever), part.body === body ? (rigidOf(body)?.span ?? 0) : Infinity];
  return length > span ? scaled(lever, span / length) : lever;
}
