// The links' bridges, in terms of the aggregates that they join.

import package::bodies::bodies::{counts, nodes};
import package::bodies::reduced::{isReduced};
import package::compute::tables::{NONE};
import package::solver::preconditioners::aggregates::{
  Lever, aggregateAmong, aggregates, aggregations, comesAfter, isCoupled, nodeAggregates
};
import package::terms::bridges::{BridgeEnd, bridges};
import package::terms::matrix::{matrixRows};

/// One row for each bridge. Its ends are in the order of their aggregates' elimination.
struct BridgeSpan {
  /// The earlier one's aggregate or NONE, and the rows of this table sorted by that.
  key: u32,
  sorted: u32,
  earlier: vec4f,
  later: Lever,
}

var<storage, read_write> spans: array<BridgeSpan>;

@each(spans, counts.bridges) @serial
fn measureSpans(row: u32) {
  spans[row].key = NONE;
  let bridge = bridges[row];
  if (all(bridge.block.diagonal == vec3f(0.0)) || !isCoupled(bridge.first.body) || !isCoupled(bridge.second.body)) {
    return;
  }
  var earlier = leverAt(bridge.first);
  var later = leverAt(bridge.second);
  if (comesAfter(earlier.aggregate, later.aggregate)) {
    let swapped = earlier;
    earlier = later;
    later = swapped;
  }
  spans[row].key = earlier.aggregate;
  spans[row].earlier = earlier.lever;
  spans[row].later = Lever(-later.lever, later.aggregate);
}

/// About the origin of the heaviest node's aggregate. Nodes in others are left out, which only weakens the coupling.
fn leverAt(end: BridgeEnd) -> Lever {
  let own = aggregations[end.body];
  if (isReduced(end.body)) {
    return Lever(vec4f(end.arm, 1.0), own.aggregates.start);
  }
  let aggregate = aggregateAmong(end.nodes, end.weights, end.body);
  var lever = vec4f(0.0);
  for (var k = 0; k < 4; k++) {
    let isInside = own.aggregates.start + nodeAggregates[end.nodes[k]] == aggregate;
    let weight = f32(isInside) * end.weights[k] * nodes[end.nodes[k]].mobility;
    lever += weight * vec4f(matrixRows[end.nodes[k]].arm - aggregates[aggregate].origin, 1.0);
  }
  return Lever(lever, aggregate);
}
