// A straight move strains a rigid body by half the square of its turn, so each search direction also leads back to the
// nearest rigid placement. That is the orthogonality energy k/2 sum |x - nearest rigid placement|^2, with a multiplier
// that takes up the part of the loads that would strain the body. So no load strains it, and k only weighs the
// straightening in the line search.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{Line, noLine, progress, quadraticLine};
import package::bodies::reduced::{frames};
import package::features::rigid::loads::{loads};
import package::features::rigid::rigid::{isUnfinishedRigid, rigids, strainOf};
import package::math::matrix::{TINY, contract};
import package::math::symmetric::{blockMatrix};

/// The greatest turn of one move, in radians. It shrinks while strain that cannot be undone yet piles up.
fn turnLimit(body: u32) -> f32 {
  return max(0.4 - strainOf(body), 0.02);
}

/// Adds to the nodes' own inertia, which is already right for the twist and counts as part of k.
@each(nodes, bodies.nodes) @into(progress.line) @serial
fn rigidCurvature(node: u32, body: u32) -> Line {
  if (!isUnfinishedRigid(body)) {
    return noLine();
  }
  if (node != bodies[body].nodes.start) {
    return noLine();
  }
  let w = frames[body].direction.angular;
  let straightening = rigids[body].straightening;
  let orthogonality = (4.0 * rigids[body].stiffness - bodies[body].mass) * contract(straightening, straightening);
  var line = quadraticLine(orthogonality + dot(w, blockMatrix(loads[body].tension) * w));
  line.limit = turnLimit(body) / (length(w) + TINY);
  return line;
}
