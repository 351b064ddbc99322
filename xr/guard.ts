import { quatd } from 'wgpu-matrix';
import { type Frame, type Quaternion, WORLD_FRAME } from '../engine/bodies/pose.ts';
import type { Vector3 } from '../engine/mesh/types.ts';
import { minus, plusScaled, scaled } from '../engine/mesh/vectors.ts';

/** A longer frame counts as this long, in seconds, so that a stall does not excuse a jump. */
const LONGEST_FRAME = 1 / 30;
/** No hand strays farther from its course in one frame: metres of noise, and m/s^2. */
const STRAY = { noise: 0.02, acceleration: 100 };
/** Nor turns farther: radians of noise, and rad/s. */
const TURN = { noise: 0.1, speed: 30 };
/** In radians for each metre of gliding. */
const TURN_GLIDE = 5;

/** Since the last frame, in seconds. */
export interface Elapsed {
  real: number;
  simulated: number;
}

/**
 * Follows a tracked pose without ever jumping. While tracking is lost it stands still. A jump leaves a gap between the
 * two, which closes slowly, while the hand's own motion goes through at once.
 */
export class Guard {
  /** Until the first pose, there is none. */
  pose?: Frame;
  /** Whether the last pose did not follow on from the one before. */
  hasJumped = false;
  #last?: Frame;
  #velocity: Vector3 = [0, 0, 0];
  #gap: Frame = WORLD_FRAME;

  /** In m/s. */
  constructor(readonly glideSpeed: number) {}

  /** Says that the next pose will not follow on. With `from`, it glides from there. */
  interrupt(from = this.pose): void {
    this.pose = from;
    this.#last = undefined;
  }

  /** Closes the gap at once. */
  snap(): void {
    this.#gap = WORLD_FRAME;
    this.pose = this.#last ?? this.pose;
  }

  /** It glides by the world's time, or a world in slow motion would see it race. `scale` is the player's. */
  follow(tracked: Frame, { real: elapsed, simulated }: Elapsed, scale: number): Frame {
    const seconds = Math.min(elapsed, LONGEST_FRAME);
    this.hasJumped = !this.#followsOn(tracked, seconds, scale);
    this.#velocity =
      this.#last && elapsed > 0 ? scaled(minus(tracked.position, this.#last.position), 1 / elapsed) : [0, 0, 0];
    this.#last = tracked;
    if (this.hasJumped && this.pose)
      this.#gap = {
        position: minus(this.pose.position, tracked.position),
        rotation: quatd.multiply(this.pose.rotation, quatd.conjugate(tracked.rotation), [0, 0, 0, 1] as Quaternion),
      };
    const { position, rotation } = this.#gap;
    const glide = this.glideSpeed * Math.min(simulated, LONGEST_FRAME);
    const left = (size: number, closed: number): number => (size > closed ? 1 - closed / size : 0);
    const turnLeft = left(angleBetween(rotation, WORLD_FRAME.rotation), TURN_GLIDE * glide);
    this.#gap = {
      position: scaled(position, left(Math.hypot(...position), scale * glide)),
      rotation: quatd.slerp(WORLD_FRAME.rotation, rotation, turnLeft, [0, 0, 0, 1] as Quaternion),
    };
    this.pose = {
      position: plusScaled(tracked.position, this.#gap.position, 1),
      rotation: quatd.multiply(this.#gap.rotation, tracked.rotation, [0, 0, 0, 1] as Quaternion),
    };
    return this.pose;
  }

  #followsOn({ position, rotation }: Frame, seconds: number, scale: number): boolean {
    const last = this.#last;
    if (!last) return false;
    // Just after a jump the velocity is the jump's, so standing still is accepted too.
    const courses = [last.position, plusScaled(last.position, this.#velocity, seconds)];
    const stray = Math.min(...courses.map((expected) => Math.hypot(...minus(position, expected))));
    return (
      stray <= scale * (STRAY.noise + STRAY.acceleration * seconds ** 2) &&
      angleBetween(rotation, last.rotation) <= TURN.noise + TURN.speed * seconds
    );
  }
}

function angleBetween(one: Quaternion, other: Quaternion): number {
  return 2 * Math.acos(Math.min(Math.abs(quatd.dot(one, other)), 1));
}
