// Broad phase: a tree of hulls over each body's primitives. The host chooses its branches from the rest shape, and
// they are fitted to the pending motion before a search. A static body's are fitted once.

import package::bodies::bodies::{bodies, isMoving};
import package::bodies::surface::{vertexPosition, vertices};
import package::collision::hulls::{Hull, Track, emptyHull, hullAt, joinHulls, roundingOf, trackOf};
import package::collision::marks::{marks};
import package::collision::regions::{isNew, isRebuilt, regions};
import package::compute::tables::{Range};

/// One row for each body.
struct Tree {
  branches: Range,
}

/// A branch is followed by all that are below it. A tree is never moved, so the rows that it names count from the start
/// of their tables.
struct Branch {
  body: u32,
  /// The first branch that is not below it.
  next: u32,
  /// The pass that fits it, from branches of earlier passes. 0 for a leaf.
  tier: u32,
  /// Where a leaf's points, edges and triangles start in `leafMembers`, and where they end. It has at most 32 of each.
  members: vec4u,
  /// All their vertices, in `leafVertices`.
  vertices: Range,
  hull: Hull,
  /// The flags of any of its vertices, and their widest margins: see `marks.wgsl`.
  flags: u32,
  margins: vec2f,
}

struct Member {
  primitive: u32,
  /// Rows of `vertices`. A point or an edge repeats its last.
  vertices: vec3u,
}

var<storage, read_write> trees: array<Tree>;
var<storage, read_write> branches: array<Branch>;
var<storage, read_write> leafMembers: array<Member>;
var<storage, read_write> leafVertices: array<u32>;
/// One row for each vertex.
var<storage, read_write> tracks: array<Track>;

const LEAF = 0u;
const TOP_TIER = 3u;

@each(vertices, bodies.vertices) @serial
fn trackVertices(vertex: u32, body: u32) {
  if (!isFitted(body)) {
    return;
  }
  let start = vertexPosition(vertex);
  tracks[vertex] = trackOf(start, start + regions[vertex].motion);
}

@each(branches, trees.branches) @serial
fn fitLeaves(leaf: u32, body: u32) {
  if (!isFitted(body)) {
    return;
  }
  if (branches[leaf].tier != LEAF) {
    return;
  }
  var hull = emptyHull();
  var flags = 0u;
  var margins = vec2f(0.0);
  let own = branches[leaf].vertices;
  for (var row = own.start; row < own.start + own.count; row++) {
    let vertex = leafVertices[row];
    hull = joinHulls(hull, hullAt(tracks[vertex]));
    flags |= marks[vertex].flags;
    margins = max(margins, marks[vertex].margins);
  }
  branches[leaf].hull = hull;
  branches[leaf].flags = flags;
  branches[leaf].margins = margins + roundingOf(hull);
}

@each(branches, trees.branches) @serial
fn fitTwigs(branch: u32, body: u32) {
  fitBranch(branch, body, 1u);
}

@each(branches, trees.branches) @serial
fn fitBoughs(branch: u32, body: u32) {
  fitBranch(branch, body, 2u);
}

@each(branches, trees.branches) @serial
fn fitTrunks(branch: u32, body: u32) {
  fitBranch(branch, body, TOP_TIER);
}

/// A tier spans several levels, so that a tree of any depth takes few dispatches.
fn fitBranch(branch: u32, body: u32, tier: u32) {
  if (!isFitted(body)) {
    return;
  }
  if (branches[branch].tier != tier) {
    return;
  }
  var hull = emptyHull();
  var flags = 0u;
  var margins = vec2f(0.0);
  var below = branch + 1u;
  while (below < branches[branch].next) {
    if (branches[below].tier == tier) {
      below++;
      continue;
    }
    hull = joinHulls(hull, branches[below].hull);
    flags |= branches[below].flags;
    margins = max(margins, branches[below].margins);
    below = branches[below].next;
  }
  branches[branch].hull = hull;
  branches[branch].flags = flags;
  branches[branch].margins = margins;
}

fn isFitted(body: u32) -> bool {
  return select(isNew(body), isRebuilt(body), isMoving(body));
}
