import { type Frame, invertFrame, placeFrame, type Quaternion, WORLD_FRAME } from '../engine/bodies/pose.ts';
import { Input } from '../engine/check.ts';
import type { Entity } from '../engine/ecs/ecsy.ts';
import type { Emitter } from '../engine/emitter.ts';
import { findBody, reconcilerOf, requireBody } from '../engine/facade/inspect.ts';
import type { World } from '../engine/facade/world.ts';
import type { Aim } from '../engine/features/rigid/drive.ts';
import { aimOf } from '../engine/features/rigid/driving.ts';
import { Vibration } from '../engine/haptics/vibration.ts';
import { Grip } from '../engine/interaction/grip.ts';
import type { Vector3 } from '../engine/mesh/types.ts';
import type { VREvents } from './events.ts';
import { type Elapsed, Guard } from './guard.ts';
import type { Settings } from './options.ts';
import { Probes } from './probes.ts';
import type { Sample } from './sample.ts';
import { Mount, type ToolOptions, TROCAR_FIELDS } from './tool.ts';

/** A controller or a tracked hand. Its pose is in world space, points along -z, and never jumps while it holds. */
export interface Hand {
  readonly side: 'left' | 'right';
  /** While it is false, the pose and the trigger keep their values. */
  readonly isTracked: boolean;
  readonly position: Vector3;
  readonly rotation: Quaternion;
  /** From 0 to 1: the trigger or the squeeze, or how far the thumb and the index finger are pinched. */
  readonly trigger: number;
  /** Whether the trigger counts as pressed. */
  readonly isGrabbing: boolean;
  readonly source?: XRInputSource;
  /** One for a controller, or one for each fingertip. */
  readonly probes: readonly Entity[];
  /** The body that it has grabbed, or its tool. */
  readonly held?: Entity;
  /** What it felt in the last frame, in newtons. */
  readonly force: number;
  /** Has the hand steer a driven collider, in place of its probes. The tool glides to it from where it is. */
  hold(tool: Entity, options?: ToolOptions): void;
  /** Of a tool or a body. A tool stays where it is. */
  letGo(): void;
  /** Vibrates the controller, with a strength from 0 to 1. */
  pulse(strength: number, seconds?: number): void;
}

/** Apart, so that a trembling finger does not grab and drop by turns. */
const TRIGGER = { pressed: 0.75, released: 0.5 };
/** How far beyond its probes a hand grabs, in metres. */
const REACH = 0.02;
/** The probes trail the fingers, so a press goes on reaching for this many of the world's seconds. */
const REACH_TIME = 0.12;

export class TrackedHand implements Hand {
  isTracked = false;
  trigger = 0;
  isGrabbing = false;
  source?: XRInputSource;
  force = 0;
  readonly #guard: Guard;
  readonly #vibration: Vibration;
  #probes?: Probes;
  #grab?: { grip: Grip; offset: Frame };
  #tool?: { entity: Entity; mount: Mount; felt: Entity[] };
  /** A controller that only ever guesses its position has to be believed. */
  #hasTruePosition = false;
  /** The step until which the present press may still grab. */
  #reachesUntil = -1;

  constructor(
    readonly side: Hand['side'],
    readonly world: World,
    readonly settings: Settings,
    readonly events: Emitter<VREvents>,
  ) {
    this.#guard = new Guard(settings.glideSpeed);
    this.#vibration = new Vibration(() => this.source?.gamepad, { fullForce: settings.fullForce });
  }

  get position(): Vector3 {
    return [...(this.#guard.pose ?? WORLD_FRAME).position];
  }

  get rotation(): Quaternion {
    return [...(this.#guard.pose ?? WORLD_FRAME).rotation];
  }

  get probes(): readonly Entity[] {
    return this.#probes?.entities ?? [];
  }

  get held(): Entity | undefined {
    return this.#tool?.entity ?? this.#grab?.grip.body;
  }

  hold(entity: Entity, options: ToolOptions = {}): void {
    const { hostBody, label } = requireBody(this.world, entity);
    const fields = new Input(options, label, '').members(...TROCAR_FIELDS, 'feel');
    if (hostBody.made.motion !== 'driven')
      new Input(hostBody.made.motion, label, 'collider.motion').expected("'driven', for a hand to hold it");
    const mount = new Mount(fields, hostBody.frame.rotation);
    const others = fields.feel.or([]).items().map(reconcilerOf(entity).find);
    this.letGo();
    this.#dropProbes();
    this.#tool = { entity, mount, felt: [entity, ...others.map((record) => record.entity)] };
    this.#guard.interrupt(mount.handFor(hostBody.frame));
  }

  letGo(): void {
    this.#tool = undefined;
    this.#release();
  }

  pulse(strength: number, seconds?: number): void {
    this.#vibration.pulse(strength, seconds);
  }

  /** The room has been recentred. */
  interrupt(): void {
    this.#guard.interrupt();
  }

  /** A tool stays in the hand, for when a source comes back. */
  connect(source: XRInputSource | undefined): void {
    if (source === this.source) return;
    this.#vibration.stop();
    this.#release();
    this.#dropProbes();
    this.#guard.interrupt();
    this.source = source;
    this.isTracked = this.#hasTruePosition = false;
    this.force = 0;
  }

  /** The session is over. */
  disconnect(): void {
    this.connect(undefined);
    this.trigger = 0;
    this.isGrabbing = false;
  }

  /** Once a frame, with no sample if it is not tracked. */
  update(sample: Sample | undefined, elapsed: Elapsed, scale: number): void {
    if (this.#tool && findBody(this.world, this.#tool.entity)?.hostBody.made.motion !== 'driven')
      this.#tool = undefined;
    if (this.#grab && !this.#grab.grip.isHolding) this.#release();
    if (this.#probes && (!this.#probes.areAlive || Math.abs(this.#probes.scale / scale - 1) > 0.01)) this.#dropProbes();
    this.#hasTruePosition ||= sample?.isEmulated === false;
    const wasTracked = this.isTracked;
    this.isTracked = sample !== undefined && !(sample.isEmulated && this.#hasTruePosition);
    if (sample && this.isTracked) this.#follow(sample, elapsed, scale, wasTracked);
    else this.#guard.interrupt();
    const felt = (this.#tool?.felt ?? this.probes).filter((entity) => findBody(this.world, entity));
    const forces = felt.map((entity) => this.world.state(entity).contactForce);
    // Sizes, since the two sides of a pinch would cancel.
    this.force = [...forces, this.#grab?.grip.force ?? [0]].reduce((sum, force) => sum + Math.hypot(...force), 0);
    this.#vibration.feel(this.force);
  }

  #targetOf(tool: Entity): Frame {
    return (aimOf(requireBody(this.world, tool).hostBody) as Aim).target;
  }

  #follow({ pose: tracked, trigger, tips }: Sample, elapsed: Elapsed, scale: number, wasTracked: boolean): void {
    const { world, settings } = this;
    const guard = this.#guard;
    const wasGrabbing = this.isGrabbing;
    this.trigger = trigger;
    this.isGrabbing = trigger > (wasGrabbing ? TRIGGER.released : TRIGGER.pressed);
    // Until now, the tool may have been moved by other means.
    if (this.#tool && !wasTracked) guard.interrupt(this.#tool.mount.handFor(this.#targetOf(this.#tool.entity)));
    guard.follow(tracked, elapsed, scale);
    // Bare probes can simply be put down in the new place.
    const snaps = guard.hasJumped && settings.probes !== undefined && !this.held;
    if (snaps) guard.snap();
    const pose = guard.pose as Frame;

    if (this.#tool) world.setTarget(this.#tool.entity, this.#tool.mount.targetFor(pose));
    if (this.#tool || !settings.probes) return;
    if (this.#probes) this.#probes.moveTo(pose.position, tips, snaps);
    else {
      this.#probes = new Probes(world, `${this.side} hand`, settings.probes, pose.position, tips, scale);
      this.#probes.setSolid(!this.#grab);
      for (const entity of this.probes) this.events.emit('probe', { hand: this, entity });
    }
    if (!this.isGrabbing) this.#release();
    else if (!wasGrabbing) this.#reachesUntil = world.stats.step + Math.ceil(REACH_TIME / world.timeStep);
    if (this.#probes && world.stats.step <= this.#reachesUntil) this.#reach(pose, this.#probes);
    this.#grab?.grip.moveTo(placeFrame(this.#grab.offset, pose));
  }

  /** From where the probes are, which may be short of the hand. */
  #reach(pose: Frame, probes: Probes): void {
    const { world, settings } = this;
    const [first] = probes.entities;
    if (!first) return;
    const only = [...reconcilerOf(first).store.records.values()]
      .filter(
        ({ entity, hostBody }) => ['soft', 'dynamic'].includes(hostBody?.made.motion ?? '') && settings.canGrab(entity),
      )
      .map(({ entity }) => entity);
    const maxDistance = probes.radius + REACH * probes.scale;
    const [hit] = probes.entities
      .flatMap((probe) => world.closestPoint(world.state(probe).position, { only, maxDistance }) ?? [])
      .sort((one, other) => one.distance - other.distance);
    if (!hit) return;
    this.#reachesUntil = -1;
    const { rotation } = pose;
    const grip = new Grip(world, hit.entity, hit.point, {
      rotation,
      radius: maxDistance,
      maxForce: settings.grabForce,
    });
    this.#grab = { grip, offset: placeFrame({ position: hit.point, rotation }, invertFrame(pose)) };
    probes.setSolid(false);
    this.events.emit('grab', { hand: this, entity: hit.entity });
  }

  #release(): void {
    const grip = this.#grab?.grip;
    this.#reachesUntil = -1;
    if (!grip) return;
    this.#grab = undefined;
    grip.release();
    this.#probes?.setSolid(true);
    this.events.emit('release', { hand: this, entity: grip.body });
  }

  #dropProbes(): void {
    this.#probes?.dispose();
    this.#probes = undefined;
  }
}
