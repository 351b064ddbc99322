import { vec3d } from 'wgpu-matrix';
import type { Input } from '../../check.ts';
import type { Command, JointResult } from '../../simulation/protocol.ts';
import type { EntityRecord, Finder, Link } from '../../world/lifecycle/record.ts';
import type { JointReport } from '../../world/states.ts';
import type { Joint, JointHistory } from '../attachment/bonds.ts';
import { type JointSettings, parseJointFrames, parseJointSettings } from './parse.ts';

/** Changing any other field makes the joint anew. */
export const JOINT_SETTINGS = ['limits', 'motor', 'stiffness', 'collide'];

/** An entity's joint. */
export class HostJoint implements Link {
  readonly part = 'joint';
  readonly body: EntityRecord;
  readonly to?: EntityRecord;
  readonly frames: Joint['frames'];
  readonly history: JointHistory;
  readonly state: JointReport;
  #settings: JointSettings;
  isSimulated = false;
  wasStepped = false;

  /** Takes its frames from where the bodies are now, unless they are given. It changes nothing. */
  constructor(
    readonly owner: EntityRecord,
    input: Input,
    find: Finder,
    kept?: { body: EntityRecord; to?: EntityRecord } & Pick<Joint, 'frames' | 'history'>,
  ) {
    this.#settings = parseJointSettings(input);
    if (kept) ({ body: this.body, to: this.to, frames: this.frames } = kept);
    else {
      const [body, to] = [find(input.member('body').or(owner.entity)), input.member('to').optional(find)];
      if (!body.hostBody.body.rigid)
        input.member('body').fail('must be a dynamic or driven collider; a soft body takes an attachment');
      if (to?.hostBody.made.soft) input.member('to').fail('must be a collider; a soft body takes an attachment');
      if (to === body) input.member('to').fail('is the body itself; leave it out to joint the body to the world');
      [this.body, this.to] = [body, to];
      this.frames = parseJointFrames(input, body.hostBody.frame, to?.hostBody.frame);
    }
    this.history = { coordinate: 0, goal: 0, previous: 0, pace: 0, ...kept?.history };
    this.state = { coordinate: this.history.coordinate, force: [0, 0, 0], torque: [0, 0, 0] };
  }

  get settings(): JointSettings {
    return this.#settings;
  }

  /** Returns whether the simulation needs only to be told of the new aim. */
  adjust(settings: JointSettings): boolean {
    const old = this.#settings;
    this.#settings = settings;
    if (old.motor?.speed === undefined) this.history.goal = this.history.coordinate;
    return (
      old.stiffness === settings.stiffness &&
      old.collide === settings.collide &&
      old.motor?.maxForce === settings.motor?.maxForce
    );
  }

  addCommands(type: 'join' | 'steer' = 'join'): Command {
    const { frames, body, to } = this;
    const joint = { ...this.#settings, body: body.entity.id, to: to?.entity.id, frames, history: { ...this.history } };
    return { type, id: this.owner.entity.id, joint };
  }

  removeCommand(): Command {
    return { type: 'unjoin', id: this.owner.entity.id };
  }

  clearLoad(): void {
    this.state.force.fill(0);
    this.state.torque.fill(0);
  }

  take({ coordinate, goal, previous, pace, force, torque }: JointResult): void {
    this.history.coordinate = this.state.coordinate = coordinate;
    this.history.goal = goal;
    this.history.previous = previous;
    this.history.pace = pace;
    vec3d.copy(force, this.state.force);
    vec3d.copy(torque, this.state.torque);
  }
}
