// Where a drive or a motor aims its spring in one step, so that the body arrives at its target and stays there.

import package::bodies::bodies::{bodies, settings};
import package::features::rigid::motion::{freeMotions};
import package::math::matrix::{TINY};
import package::math::screw::{Twist};
import package::terms::saturation::{Spring};

/// How far the body would move in this step at the velocity that it has.
fn coasting(body: u32) -> Twist {
  let h = settings.timeStep;
  return Twist(h * (freeMotions[body].velocity.linear - h * bodies[body].acceleration), freeMotions[body].travel.angular);
}

/// A spring that is soft for its body would ring. Aiming short by this many steps of the motion relative to the
/// target makes it a damper too, within the same limit. With a = h sqrt(k / m), the value gives the implicit Euler
/// step a double root, which is critical damping; for a stiff spring it falls as 1 / a^2.
fn lead(spring: Spring, inertia: vec3f) -> vec3f {
  let h = settings.timeStep;
  let squared = clamp(h * h * spring.limit / (spring.reach * inertia + TINY), vec3f(1e-6), vec3f(1e12));
  return 2.0 / (squared + sqrt(squared * (1.0 + squared)));
}

/// A saturated spring would overshoot a distant target by as far as it came. So a step aims at no more speed, beyond
/// the target's own, than half the force limit can brake over the remaining distance.
fn approach(toGoal: vec3f, pace: vec3f, spring: Spring, inertia: f32) -> vec3f {
  let left = length(toGoal - pace);
  let stride = max(settings.timeStep * sqrt(spring.limit * left / (inertia + TINY)), spring.reach);
  return mix(pace, toGoal, min(stride / (left + TINY), 1.0));
}

/// The part of a target's move that repeats its last move, and so counts as velocity and not as a jump.
fn steady(now: vec3f, before: vec3f) -> vec3f {
  return saturate(dot(now, before) / (dot(now, now) + TINY)) * now;
}
