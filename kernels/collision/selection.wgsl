// A term selects its pairs from the near ones, and a sort then lists them by owner. It has a bin for each few primitives
// of a moving body, with no holes between them.

import package::bodies::bodies::{bodies};
import package::collision::candidates::{Candidate};
import package::collision::ccd::{nearCandidate, nearPairs};
import package::compute::tables::{NONE, Range};

/// A sort visits every bin, and most are empty.
const BIN_BITS = 3u;

struct Selection {
  bins: u32,
}

var<storage, read_write> selection: Selection;
/// For each body, its first bin.
var<storage, read_write> firstBins: array<u32>;
/// For each bin, where its pairs start once they are sorted.
var<storage, read_write> firstSelected: array<u32>;

fn selectPair(near: u32, isSelected: bool) {
  let candidate = nearCandidate(near);
  let place = candidate.first - bodies[candidate.body].primitives.start;
  nearPairs[near].key = select(NONE, firstBins[candidate.body] + (place >> BIN_BITS), isSelected);
  nearPairs[near].tie = (place << (32u - BIN_BITS)) | candidate.second;
}

fn selectedCount() -> u32 {
  return firstSelected[selection.bins];
}

fn selectedCandidate(index: u32) -> Candidate {
  return nearCandidate(nearPairs[index].sorted);
}

/// The sorted, selected pairs that a moving body owns.
fn selectedRange(body: u32) -> Range {
  let start = firstSelected[firstBins[body]];
  return Range(start, firstSelected[firstBins[body] + (bodies[body].primitives.count >> BIN_BITS) + 1u] - start);
}
