// Broad phase: bins each body's primitives in its own grids, one for each kind and size class. The grids follow the
// body's pending motion, so its speed does not lengthen the boxes. A static body's grids are built once.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::surface::{primitives, surfaces, vertexPosition, vertices};
import package::collision::regions::{isRebuilt, regions};
import package::compute::tables::{Range};
import package::math::matrix::{HUGE};

/// The rows in `boxes` and `cells` of the bodies that are being binned: all the moving ones, or some new static ones.
struct Binning {
  boxes: Range,
  cells: Range,
}

/// Bounds on a body's vertices, and on their pending motions.
struct Extent {
  @min low: vec3f,
  @max high: vec3f,
  @min leastMotion: vec3f,
  @max mostMotion: vec3f,
  totalMotion: vec3f,
}

struct Box {
  low: vec3f,
  high: vec3f,
}

/// One row for each body. The host writes the first three fields.
struct Grid {
  firstBox: u32,
  cells: Range,
  /// The finest cell worth having, in metres.
  cellSize: f32,
  extent: Extent,
  /// The motion of the grid, and the bounds of the boxes in its frame.
  motion: vec3f,
  bounds: Box,
}

/// Each size class has cells four times as wide as the last.
const SIZE_CLASSES = 6u;
/// A box belongs to the first class in which it spans at most this many cells, or else to the last.
const MOST_CELLS_SPANNED = 2.5;
const LATTICES_PER_BODY = 3u * SIZE_CLASSES;

/// The cells of one kind and size class, x fastest. A box is filed under its low corner only.
struct Lattice {
  firstCell: u32,
  size: vec3u,
  cellsPerMetre: f32,
  /// The bits of the longest side of any box here, which tells a query how far back to look. 0 if there is none.
  longest: atomic<u32>,
}

/// One row for each primitive, with the static bodies' first and no holes among the others.
struct BinnedBox {
  bounds: Box,
  primitive: u32,
  cell: u32,
  /// The rows of this table in the order of their cells.
  sorted: u32,
  /// Where the primitive's pairs start, once the selected pairs are sorted by owner.
  firstPair: u32,
}

/// The boxes in the order of their cells.
struct Entry {
  bounds: Box,
  primitive: u32,
}

var<storage, read_write> binning: Binning;
var<storage, read_write> grids: array<Grid>;
var<storage, read_write> lattices: array<Lattice>;
var<storage, read_write> boxes: array<BinnedBox>;
var<storage, read_write> entries: array<Entry>;
/// Each cell's first entry.
var<storage, read_write> cells: array<u32>;

@each(vertices, bodies.vertices) @into(grids.extent)
fn measureExtents(vertex: u32, body: u32) -> Extent {
  if (!isBeingBinned(body)) {
    return Extent(vec3f(HUGE), vec3f(-HUGE), vec3f(HUGE), vec3f(-HUGE), vec3f(0.0));
  }
  let position = vertexPosition(vertex);
  let motion = regions[vertex].motion;
  return Extent(position, position, motion, motion, motion);
}

/// Keeps the bounds of bodies that are about to sleep, since their ranges will be emptied.
@each(bodies, counts.bodies) @serial
fn boundBodies(body: u32) {
  if (isBeingBinned(body)) {
    grids[body].bounds = bodyBounds(body, vec3f(0.0));
  }
}

@each(bodies, counts.bodies) @serial
fn layOutGrids(body: u32) {
  if (!isBeingBinned(body) || isSpared(body)) {
    return;
  }
  let motion = grids[body].extent.totalMotion / f32(bodies[body].vertices.count);
  let bounds = bodyBounds(body, motion);
  grids[body].motion = motion;
  grids[body].bounds = bounds;

  let span = bounds.high - bounds.low;
  var cellSize = grids[body].cellSize;
  // The bound on attempts only matters if the span is not finite.
  for (var attempt = 0; attempt < 400 && 3.0 * cellsNeeded(span, cellSize) > f32(grids[body].cells.count); attempt++) {
    cellSize *= 1.25;
  }
  let isLaidOut = 3.0 * cellsNeeded(span, cellSize) <= f32(grids[body].cells.count);
  var firstCell = grids[body].cells.start;
  for (var index = 0u; index < LATTICES_PER_BODY; index++) {
    let width = classWidth(cellSize, index % SIZE_CLASSES);
    let size = select(vec3u(1u), vec3u(latticeSize(span, width)), isLaidOut);
    let lattice = body * LATTICES_PER_BODY + index;
    lattices[lattice].firstCell = firstCell;
    lattices[lattice].size = size;
    lattices[lattice].cellsPerMetre = 1.0 / width;
    atomicStore(&lattices[lattice].longest, 0u);
    firstCell += size.x * size.y * size.z;
  }
}

@each(primitives, bodies.primitives) @serial
fn binPrimitives(primitive: u32, body: u32) {
  if (!isBeingBinned(body)) {
    return;
  }
  if (isSpared(body)) {
    // No query will look here. Filing it in one of its body's cells keeps the other bodies' entries in place.
    boxes[boxOf(primitive, body)].cell = grids[body].cells.start + (primitive - bodies[body].primitives.start);
    return;
  }
  let bounds = primitiveBounds(primitive, body, grids[body].motion);
  let sides = bounds.high - bounds.low;
  let longest = max(max(sides.x, sides.y), max(sides.z, 1e-20));
  var lattice = firstLattice(body, primitives[primitive].kind);
  let last = lattice + SIZE_CLASSES - 1u;
  while (lattice < last && longest * lattices[lattice].cellsPerMetre > MOST_CELLS_SPANNED) {
    lattice++;
  }
  atomicMax(&lattices[lattice].longest, bitcast<u32>(longest));
  let row = boxOf(primitive, body);
  boxes[row].bounds = bounds;
  boxes[row].primitive = primitive;
  boxes[row].cell = cellIndex(lattice, cellAt(lattice, bounds.low - grids[body].bounds.low));
}

@each(primitives, bodies.primitives) @serial
fn fillEntries(primitive: u32, body: u32) {
  if (isBeingBinned(body) && !isSpared(body)) {
    let row = boxOf(primitive, body);
    let source = boxes[row].sorted;
    entries[row] = Entry(boxes[source].bounds, boxes[source].primitive);
  }
}

fn isBeingBinned(body: u32) -> bool {
  return bodies[body].primitives.count > 0u && grids[body].firstBox - binning.boxes.start < binning.boxes.count;
}

fn isSpared(body: u32) -> bool {
  return isMoving(body) && !isRebuilt(body);
}

fn boxOf(primitive: u32, body: u32) -> u32 {
  return grids[body].firstBox + (primitive - bodies[body].primitives.start);
}

fn firstLattice(body: u32, kind: u32) -> u32 {
  return body * LATTICES_PER_BODY + kind * SIZE_CLASSES;
}

fn cellAt(lattice: u32, place: vec3f) -> vec3u {
  let last = lattices[lattice].size - 1u;
  return min(vec3u(clamp(place * lattices[lattice].cellsPerMetre, vec3f(0.0), vec3f(last))), last);
}

fn cellIndex(lattice: u32, cell: vec3u) -> u32 {
  let size = lattices[lattice].size;
  return lattices[lattice].firstCell + (cell.z * size.y + cell.y) * size.x + cell.x;
}

fn classWidth(cellSize: f32, sizeClass: u32) -> f32 {
  return cellSize * f32(1u << (2u * sizeClass));
}

fn latticeSize(span: vec3f, width: f32) -> vec3f {
  return floor(span / width) + 1.0;
}

fn cellsNeeded(span: vec3f, cellSize: f32) -> f32 {
  var total = 0.0;
  for (var sizeClass = 0u; sizeClass < SIZE_CLASSES; sizeClass++) {
    let size = latticeSize(span, classWidth(cellSize, sizeClass));
    total += size.x * size.y * size.z;
  }
  return total;
}

/// Bounds the primitive during and after the pending motion, in a frame that moves by `frame`.
fn primitiveBounds(primitive: u32, body: u32, frame: vec3f) -> Box {
  let corners = primitives[primitive].vertices + bodies[body].vertices.start;
  let a = vertexBounds(corners.x, frame);
  let b = vertexBounds(corners.y, frame);
  let c = vertexBounds(corners.z, frame);
  return widen(Box(min(min(a.low, b.low), c.low), max(max(a.high, b.high), c.high)), marginOf(body));
}

fn vertexBounds(vertex: u32, frame: vec3f) -> Box {
  let start = vertexPosition(vertex);
  let end = start + (regions[vertex].motion - frame);
  return Box(min(start, end), max(start, end));
}

/// The same for a whole body.
fn bodyBounds(body: u32, frame: vec3f) -> Box {
  let extent = grids[body].extent;
  let low = extent.low + min(extent.leastMotion - frame, vec3f(0.0));
  return widen(Box(low, extent.high + max(extent.mostMotion - frame, vec3f(0.0))), marginOf(body));
}

fn marginOf(body: u32) -> f32 {
  return surfaces[body].thickness + surfaces[body].leastGap + surfaces[body].candidateRadius;
}

/// Widens by a little more than the margin, to cover rounding far from the origin.
fn widen(box: Box, margin: f32) -> Box {
  let padding = margin + 3e-7 * max(abs(box.low), abs(box.high));
  return Box(box.low - padding, box.high + padding);
}

/// Whether any of a box is behind a half-space's plane.
fn reachesBehind(box: Box, halfSpace: u32) -> bool {
  let first = bodies[halfSpace].vertices.start;
  let origin = vertexPosition(first);
  let normal = cross(vertices[first + 1u].rest, vertices[first + 2u].rest);
  let corner = select(box.high, box.low, normal > vec3f(0.0)) - origin;
  // The normal's rounding tilts the plane.
  return dot(normal, corner) <= 1e-6 * length(normal) * (length(corner) + length(origin));
}

fn overlap(a: Box, b: Box) -> bool {
  return all((a.low <= b.high) & (b.low <= a.high));
}
