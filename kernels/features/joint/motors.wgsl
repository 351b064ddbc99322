// A motor with a target brakes and is damped like a drive, along its joint's coordinate.

import package::bodies::bodies::{bodies};
import package::compute::tables::{NONE};
import package::features::joint::joints::{HINGE, JointEnd, frameOf, jointCount, joints};
import package::features::rigid::aiming::{approach, coasting, lead, steady};
import package::features::rigid::rigid::{gyration, rigids};
import package::math::rotation::{inverted, rotate};
import package::math::screw::{motionAt};

@each(joints, jointCount.rows) @serial
fn aimMotors(row: u32) {
  let joint = joints[row];
  let motor = joint.motor;
  if (joint.stiffness == 0.0 || motor.spring.limit == 0.0 || motor.keepsSpeed != 0u) {
    return;
  }
  let first = shareOf(joint.first, joint.kind);
  let second = shareOf(joint.second, joint.kind);
  let inertia = 1.0 / (first.mobility + second.mobility);
  let pace = steady(along(motor.wanted - motor.previous), along(motor.pace));
  let slip = along(first.travel - second.travel) - pace;
  let toGoal = along(motor.wanted - joint.before) - lead(motor.spring, vec3f(inertia)) * slip;
  joints[row].motor.goal = joint.before + approach(toGoal, pace, motor.spring, inertia).x;
}

/// One end's contribution to the coordinate: how far it would coast in this step, and its inverse inertia.
struct EndShare {
  travel: f32,
  mobility: f32,
}

fn shareOf(end: JointEnd, kind: u32) -> EndShare {
  if (end.body == NONE) {
    return EndShare();
  }
  let frame = frameOf(end);
  let own = coasting(end.body);
  let mass = bodies[end.body].mass;
  if (kind != HINGE) {
    return EndShare(dot(motionAt(own, frame.arm), frame.axis), 1.0 / mass);
  }
  let axis = rotate(inverted(rigids[end.body].rotation), frame.axis);
  let offset = cross(frame.arm, frame.axis);
  return EndShare(dot(own.angular, frame.axis), 1.0 / (mass * (dot(axis * axis, gyration(end.body)) + dot(offset, offset))));
}

fn along(value: f32) -> vec3f {
  return vec3f(value, 0.0, 0.0);
}
