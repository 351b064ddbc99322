// How far something gives under the probe, in m/N.
//
// A model that is too stiff errs safely: the steps' corrections come late, and act as a damper. One that is too soft
// gets a late spring, which shakes. So every guess here leans to the stiff side.

import type { Body } from '../../bodies/body.ts';
import { membraneOf } from '../../features/membrane/membrane.ts';
import { aimOf } from '../../features/rigid/driving.ts';
import { rigidOf } from '../../features/rigid/rigid.ts';
import { solidOf } from '../../features/solid/solid.ts';
import type { Field } from '../../features/solid/tissue/tissue.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { dot, minus } from '../../mesh/vectors.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';

const LEAN = 0.9;
/** In metres: the least indentation for which a first guess is made, and the travel over which a measurement is forgotten. */
const FIRST_DENT = 0.002;
const MEMORY = 0.001;
/** A sheet or strand with nothing behind it gives by bending, which its modulus does not tell. */
const SLACK = 0.01;
/** Nothing softer could be felt. */
export const SOFTEST = 0.2;

/** Before anything has been measured, for a probe that is expected to press in by `depth`. */
export function guessCompliance(store: EntityStore, probe: HostBody, other: HostBody, depth: number): number {
  const { body, mass, made } = other;
  if (!body.nodes) return 0;
  const drive = aimOf(other)?.drive;
  if (drive) return drive.reach / drive.maxForce;
  const record = store.records.get(other.entity) as EntityRecord;
  const isSupported = touchesOthers(store, record, probe);
  const isFree = !isSupported && record.links.size === 0 && !made.soft?.pins.length;
  const modulus = modulusOf(body);
  // A punch of radius a on a half-space has the stiffness 2 a E / (1 - nu^2), and for a sphere a^2 = R d (Hertz).
  const { thickness } = probe.body.surface;
  const radius =
    thickness > 0
      ? Math.sqrt(thickness * Math.min(Math.max(depth, FIRST_DENT), thickness))
      : (rigidOf(probe.body)?.reach ?? 0) / 2;
  const isSlack = !isSupported && !solidOf(body) && !rigidOf(body);
  const dent = Math.max(1 / (2 * radius * modulus), isSlack ? SLACK : 0);
  return Math.min(dent + (isFree ? store.settings.timeStep ** 2 / mass : 0), SOFTEST);
}

/** The same for what is bonded or jointed to the probe. What nothing else holds resists only by its mass. */
export function guessLinkCompliance(store: EntityStore, holder: EntityRecord, coupling: number): number {
  let mass = 0;
  for (const { body, to } of holder.links) {
    const other = body === holder ? to : body;
    if (!other?.hostBody?.body.nodes || aimOf(other.hostBody) || other.hostBody.made.soft?.pins.length)
      return 1 / coupling;
    if (other.links.size > 1 || touchesOthers(store, other, holder.hostBody)) return 1 / coupling;
    mass += other.hostBody.mass;
  }
  return Math.min(Math.max(store.settings.timeStep ** 2 / mass, 1 / coupling), SOFTEST);
}

function touchesOthers(store: EntityStore, record: EntityRecord, probe?: HostBody): boolean {
  return store.touching.partnersOf(record).some(({ hostBody }) => hostBody !== probe);
}

/** E / (1 - nu^2). Where it varies, the first that is listed serves as a guess. */
function modulusOf(body: Body): number {
  const material = (solidOf(body) ?? membraneOf(body))?.material;
  if (!material) return Infinity;
  const { youngsModulus, poissonRatio } = 'substances' in material ? material.substances[0] : material;
  const first = (field: Field): number => (typeof field === 'number' ? field : field[0]);
  return first(youngsModulus) / (1 - first(poissonRatio) ** 2);
}

/** A step, as one contact or link saw it. */
export interface Trial {
  /** The probe's centre of mass, and where it was pulled. */
  center: Vector3;
  target: Vector3;
  force: Vector3;
}

/** Learns a compliance from how the steps' force changes as the probe is pushed in and out. */
export class Gauge {
  /** How far the probe has gone in since it first touched. */
  depth = 0;
  #give: number;
  #load: number;
  #last?: Trial;

  /** A guess weighs as much as a fifth of what is remembered. */
  constructor(guess: number, coupling: number) {
    this.#load = MEMORY / 5 / (guess + 1 / coupling);
    this.#give = guess * this.#load;
  }

  get compliance(): number {
    return this.#give <= 0 ? 0 : LEAN * Math.min(this.#load > 0 ? this.#give / this.#load : Infinity, SOFTEST);
  }

  /**
   * Only what the hand's own push brought about counts. Sliding onto a lump raises both the force and the probe, and
   * taking one over the other would find the coupling's stiffness, with the wrong sign.
   */
  measure(trial: Trial, normal: Vector3, coupling: number): void {
    const last = this.#last;
    this.#last = trial;
    if (!last) return;
    const give = -dot(minus(trial.center, last.center), normal);
    const load = dot(minus(trial.force, last.force), normal);
    const move = minus(trial.target, last.target);
    const push = -dot(move, normal);
    this.depth = Math.max(this.depth + give, 0);
    if (push === 0) return;
    const weight = (push ** 2 / dot(move, move)) ** 2;
    const travel = Math.min(Math.abs(push), Math.abs(give) + Math.abs(load) / coupling);
    const kept = Math.max(Math.exp((-weight * travel) / MEMORY), 0.1);
    this.#give = kept * this.#give + weight * Math.sign(push) * give;
    this.#load = kept * this.#load + weight * Math.sign(push) * load;
  }
}
