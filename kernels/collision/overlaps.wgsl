// Broad phase: queries the grids for primitives whose boxes overlap. Nothing depends on the order of the list.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::progress::{fits};
import package::bodies::surface::{EDGE, POINT, TRIANGLE, gapBetween, primitives, surfaces, vertices};
import package::collision::binning::{
  Box, SIZE_CLASSES, boxOf, boxes, cellAt, cellIndex, cells, entries, firstLattice, grids, lattices, overlap,
  primitiveBounds, reachesBehind, widen
};
import package::collision::neighbours::{neighbours, slabs};
import package::collision::regions::{isRebuilt};
import package::collision::shapes::{hasChangedShape, newShapeRadius};
import package::collision::slabs::{reachesSlab};
import package::math::matrix::{HUGE};

/// Rows of `primitives`. The first belongs to the body that owns the pair.
struct Overlap {
  first: u32,
  second: u32,
  /// Known for a pair that is carried over from the old candidates, and otherwise zero.
  spacing: vec2f,
  normal: vec3f,
}

var<storage, read_write> overlaps: array<Overlap>;

@once
fn clearOverlaps() {
  atomicStore(&counts.neighbours, 0u);
  atomicStore(&counts.overlaps, 0u);
}

@each(primitives, bodies.primitives) @serial
fn findOverlaps(primitive: u32, body: u32) {
  if (!isMoving(body) || !isRebuilt(body)) {
    return;
  }
  let kind = primitives[primitive].kind;
  let binned = boxes[boxOf(primitive, body)].bounds;
  if (hasChangedShape(body) && kind != TRIANGLE) {
    let surface = surfaces[body];
    queryGrid(primitive, widen(binned, surface.gap + 2.0 * (newShapeRadius(body) - surface.candidateRadius)), body, true);
  }
  let range = bodies[body].neighbours;
  for (var row = range.start; row < range.start + range.count; row++) {
    let other = neighbours[row].other;
    let gap = gapBetween(body, other);
    let own = widen(binned, gap);
    let shift = grids[body].motion - grids[other].motion;
    let swept = Box(own.low + min(shift, vec3f(0.0)), own.high + max(shift, vec3f(0.0)));
    // Most primitives are far from the other body, which a test of their box shows cheaply.
    if (surfaces[other].isHalfSpace != 0u) {
      if (kind == POINT && reachesBehind(swept, other)) {
        addOverlap(Overlap(primitive, bodies[other].primitives.start, vec2f(0.0), vec3f(0.0)));
      }
    } else if (overlap(swept, grids[other].bounds) && reachesSlab(primitive, body, slabs[row])) {
      queryGrid(primitive, widen(primitiveBounds(primitive, body, grids[other].motion), gap), other, false);
    }
  }
}

/// Points meet triangles, and edges meet edges. `bounds` is in the grid's frame.
fn queryGrid(primitive: u32, bounds: Box, other: u32, isOwn: bool) {
  let origin = grids[other].bounds.low;
  let isFixed = !canMove(primitive);
  let first = firstLattice(other, TRIANGLE - primitives[primitive].kind);
  for (var lattice = first; lattice < first + SIZE_CLASSES; lattice++) {
    let longest = atomicLoad(&lattices[lattice].longest);
    if (longest == 0u) {
      continue;
    }
    // Two edges of one body find each other. Only the one that starts lower in z need look.
    let isHalved = isOwn && primitives[primitive].kind == EDGE;
    let back = 1.001 * bitcast<f32>(longest);
    let ownZ = boxes[boxOf(primitive, primitives[primitive].body)].bounds.low.z;
    let low = cellAt(lattice, vec3f(bounds.low.xy - back, select(bounds.low.z - back, ownZ, isHalved)) - origin);
    let high = cellAt(lattice, bounds.high - origin);
    for (var z = low.z; z <= high.z; z++) {
      for (var y = low.y; y <= high.y; y++) {
        // Cells along x are adjacent, so a row of them is one run of entries.
        let cell = cellIndex(lattice, vec3u(low.x, y, z));
        let end = cells[cell + (high.x - low.x) + 1u];
        for (var entry = cells[cell]; entry < end; entry++) {
          if (overlap(bounds, entries[entry].bounds)) {
            let found = entries[entry].primitive;
            let foundZ = entries[entry].bounds.low.z;
            let isTwin = isHalved && (foundZ < ownZ || (foundZ == ownZ && found < primitive));
            if (!isTwin && !(isOwn && shareVertex(primitive, found)) && (!isFixed || canMove(found))) {
              addOverlap(Overlap(primitive, found, vec2f(0.0), vec3f(0.0)));
            }
          }
        }
      }
    }
  }
}

/// Two primitives that are both pinned or static make no contact.
fn canMove(primitive: u32) -> bool {
  let v = primitives[primitive].vertices + bodies[primitives[primitive].body].vertices.start;
  return min(vertices[v.x].effectiveStiffness, min(vertices[v.y].effectiveStiffness, vertices[v.z].effectiveStiffness)) < HUGE;
}

/// The first is a point or an edge.
fn shareVertex(first: u32, second: u32) -> bool {
  let a = primitives[first].vertices;
  let b = primitives[second].vertices;
  return any((a.xxx == b) | (a.yyy == b));
}

fn addOverlap(found: Overlap) {
  let row = atomicAdd(&counts.overlaps, 1u);
  if (fits(row + 1u, arrayLength(&overlaps))) {
    overlaps[row] = found;
  }
}
