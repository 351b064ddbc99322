// Carries the forces of contact from a rigid body's surface to its load.

import package::bodies::surface::{vertices};
import package::features::rigid::loads::{Load, loads, roundingOf};
import package::features::rigid::rigid::{Place, isUnfinishedRigid, placeDifference, rigidPlace, rigids, strainAt};
import package::math::matrix::{unit};
import package::math::screw::{Wrench, addAt, pointSystem};
import package::math::symmetric::{blockMatrix};
import package::terms::pair_slots::{leverOf, pairBlocks, pairRanges, pairSlots};

/// A rigid body takes each pair's block at the point of contact. Placed at the corners of a large face, the blocks
/// would add a false stiffness against turning.
@each(pairSlots, pairRanges.sides) @into(loads)
fn pairLoad(side: u32, body: u32) -> Load {
  var load = Load();
  if (!isUnfinishedRigid(body)) {
    return load;
  }
  let first = pairSlots[side].sorted;
  let row = first >> 2u;
  let pair = pairBlocks[row];
  if (all(pair.block.diagonal == vec3f(0.0))) {
    return load;
  }
  var wrench = Wrench();
  var point = vec3f(0.0);
  for (var corner = 0u; corner < 3u; corner++) {
    let slot = min(first + corner, 4u * row + 3u);
    let vertex = pairSlots[slot].vertex;
    if (slot == first + corner && vertices[vertex].body == body) {
      let share = pairSlots[slot].gradient;
      let arm = armTo(vertex, body);
      point += share.w * arm;
      wrench = Wrench(wrench.force + share.xyz, wrench.torque + cross(arm, share.xyz));
      load.size += length(share.xyz);
    }
  }
  let vertex = pairSlots[first].vertex;
  var part = pointSystem(blockMatrix(pair.block), wrench.force);
  part.wrench.torque = wrench.torque - cross(point, wrench.force);
  load.system = addAt(load.system, part, point + leverOf(row, vertex));
  let stiffness = dot(pair.block.diagonal, vec3f(1.0));
  let easing = 3.0 / max(pair.closeness.y, 3.0);
  let strain = strainAt(body, point);
  load.grip = easing * easing * easing * stiffness;
  load.straining = dot(strain, wrench.force);
  load.crowding = max(-dot(strain, unit(wrench.force)) * pair.closeness.x, 0.0);
  load.closeness = pair.closeness;
  // Vertices move by small increments, so only a round body's turn rounds by much.
  load.rounding = roundingOf(stiffness, vertices[vertex].radius + 0.02 * rigids[body].reach);
  return load;
}

fn armTo(vertex: u32, body: u32) -> vec3f {
  return placeDifference(Place(vertices[vertex].anchor, vertices[vertex].offset), rigidPlace(body, vec3f(0.0)));
}
