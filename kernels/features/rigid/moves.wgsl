// How a rigid body moves within a step. The iterations move its pose, along true turns, and the pairs' rows see the
// tangents of those. At the end of a round its nodes follow, so every trial point is rigid. Only the straight sweep
// between two such points strains it, and a step ends part of the way along one only if it is capped.

import package::bodies::bodies::{bodies, counts, nodes};
import package::bodies::progress::{Line, control, isRewound, loadedLine, noLine, progress};
import package::bodies::reduced::{frames};
import package::features::rigid::loads::{loads};
import package::features::rigid::rigid::{
  Affine, affineAt, isRigid, isUnfinishedRigid, locate, momentumOf, placement, rigids, roundMove
};
import package::math::matrix::{TINY, crossMatrix, unit};
import package::math::rotation::{compose, rotationBy, turnBetween};
import package::math::screw::{Twist, addTwists, mixTwists, scaleTwist, work};
import package::math::symmetric::{applyBlock};

/// At each renewal.
@each(bodies, counts.bodies)
fn measureRigids(body: u32) {
  if (!isUnfinishedRigid(body)) {
    return;
  }
  // The predictor and a capped sweep move only the nodes. Otherwise the pose is more precise than they are.
  if (control.sweeps == 1u || progress[body].trialShare < 1.0 || isRewound(body)) {
    let before = rigids[body].rotation;
    locate(body);
    var shift = vec3f(0.0);
    for (var corner = 0u; corner < 4u; corner++) {
      let node = bodies[body].nodes.start + corner;
      shift += 0.25 * (nodes[node].offset - nodes[node].start);
    }
    frames[body].travel = Twist(shift, frames[body].travel.angular + turnBetween(before, rigids[body].rotation));
  }
  rigids[body].safeTravel = mixTwists(rigids[body].safeTravel, frames[body].travel, progress[body].safeShare);
  rigids[body].lastMove = roundMove(body);
  rigids[body].shift = vec3f(0.0);
  rigids[body].turn = vec4f(0.0, 0.0, 0.0, 1.0);
}

@each(bodies, counts.bodies)
fn moveRigids(body: u32) {
  if (!isRigid(body) || progress[body].stepLength == 0.0) {
    return;
  }
  let motion = scaleTwist(frames[body].direction, progress[body].stepLength);
  let turn = rotationBy(motion.angular);
  frames[body].travel = addTwists(frames[body].travel, motion);
  rigids[body].center += motion.linear;
  rigids[body].shift += motion.linear;
  rigids[body].rotation = normalize(compose(turn, rigids[body].rotation));
  rigids[body].turn = normalize(compose(turn, rigids[body].turn));
}

/// It adds the change, since a placement made from the pose would round by a share of the body's whole size.
@each(bodies, counts.bodies) @serial
fn placeRigids(body: u32) {
  if (!isRigid(body) || progress[body].isFinished != 0u || control.sweeps == 0u) {
    return;
  }
  let q = rigids[body].turn;
  let axes = placement(body).axes;
  let change = Affine(rigids[body].shift, 2.0 * crossMatrix(q.xyz, crossMatrix(q.xyz, axes) + q.w * axes));
  for (var corner = 0u; corner < 4u; corner++) {
    nodes[bodies[body].nodes.start + corner].offset += affineAt(change, corner);
  }
}

/// In radians. A body that turned farther from the safe point would shrink too much in the sweep. The rows see
/// only tangents, and a turn's second order can block one sweep after another. So each further block halves the limit.
const MOST_SWEPT_TURN = 0.5;

fn turnLimit(body: u32) -> f32 {
  return max(MOST_SWEPT_TURN / f32(1u << (max(progress[body].blocks, 1u) - 1u)), rigids[body].mostPredictedTurn);
}

/// The turn that a round can count on. A retreat leaves it this much.
fn roundTurn(body: u32) -> f32 {
  return 0.5 * turnLimit(body);
}

/// Adds to the nodes' own inertia, which is already right for the twist.
@each(nodes, bodies.nodes) @into(progress.line) @serial
fn rigidCurvature(node: u32, body: u32) -> Line {
  if (!isUnfinishedRigid(body)) {
    return noLine();
  }
  if (node != bodies[body].nodes.start) {
    return noLine();
  }
  let p = frames[body].direction;
  let w = p.angular;
  var line = loadedLine(dot(w, applyBlock(loads[body].tension, w)) + progress[body].damping * work(momentumOf(body, p), p));
  // The root of |lead + alpha w| = limit.
  let lead = frames[body].travel.angular - rigids[body].safeTravel.angular;
  let outwards = dot(lead, unit(w));
  let room = max(turnLimit(body) * turnLimit(body) - dot(lead, lead), 0.0);
  line.reach = (sqrt(outwards * outwards + room) - outwards + 1e-10) / (length(w) + TINY);
  line.least = saturate(1.0 - (turnLimit(body) - roundTurn(body)) / (length(lead) + TINY));
  return line;
}
