// The bins into which selected pairs are sorted: one for each primitive of a moving body, with no holes between them.

import package::bodies::bodies::{bodies};
import package::compute::tables::{Range};

struct Binning {
  boxes: Range,
}

/// One row for each body.
struct Grid {
  firstBox: u32,
}

struct Bin {
  /// Where the primitive's pairs start, once the selected pairs are sorted by owner.
  firstPair: u32,
}

var<storage, read_write> binning: Binning;
var<storage, read_write> grids: array<Grid>;
var<storage, read_write> boxes: array<Bin>;

fn boxOf(primitive: u32, body: u32) -> u32 {
  return grids[body].firstBox + (primitive - bodies[body].primitives.start);
}
