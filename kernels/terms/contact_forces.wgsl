// Reports what the pairs' rows exert at the end of a step.

import package::bodies::bodies::{bodies, counts, isMoving, settings};
import package::bodies::surface::{vertexPosition, vertices};
import package::collision::neighbours::{neighbours};
import package::compute::tables::{Range};
import package::math::screw::{Wrench};
import package::terms::pair_rows::{pairRanges, pairRows, rollingMoment};

/// For each body, the joules in its barrier against itself.
var<storage, read_write> selfEnergies: array<f32>;

struct Exchange {
  wrench: Wrench,
  energy: f32,
}

/// What each neighbour exerts on the body, friction included.
@each(bodies, counts.bodies) @serial
fn sumContactForces(body: u32) {
  if (!isMoving(body)) {
    return;
  }
  let range = bodies[body].neighbours;
  let pivot = vertexPosition(bodies[body].vertices.start);
  let contacts = Range(counts.frictions + pairRanges[body].contacts.start, pairRanges[body].contacts.count);
  let toForce = -1.0 / settings.loadWeight;
  for (var row = range.start; row < range.start + range.count; row++) {
    let normal = sumPairs(contacts, body, neighbours[row].other, pivot);
    let tangential = sumPairs(pairRanges[body].frictions, body, neighbours[row].other, pivot);
    neighbours[row].force = toForce * (normal.wrench.force + tangential.wrench.force);
    neighbours[row].torque = toForce * (normal.wrench.torque + tangential.wrench.torque);
    neighbours[row].pivot = pivot;
    neighbours[row].energy = normal.energy / settings.loadWeight;
  }
  selfEnergies[body] = sumPairs(contacts, body, body, pivot).energy / settings.loadWeight;
}

fn sumPairs(rows: Range, body: u32, other: u32, pivot: vec3f) -> Exchange {
  var sum = Exchange();
  for (var row = rows.start; row < rows.start + rows.count; row++) {
    if (pairRows[row].other != other) {
      continue;
    }
    let pair = pairRows[row];
    sum.energy += pair.energy;
    let isFirst = vertices[pair.vertices.x].body == body;
    var moment = rollingMoment(row, select(pair.vertices.w, pair.vertices.x, isFirst));
    for (var k = 0; k < 4; k++) {
      if (vertices[pair.vertices[k]].body == body) {
        moment += pair.weights[k] * (vertexPosition(pair.vertices[k]) - pivot);
      }
    }
    sum.wrench.force += select(-1.0, 1.0, isFirst) * pair.gradient;
    sum.wrench.torque += cross(moment, pair.gradient);
  }
  return sum;
}
