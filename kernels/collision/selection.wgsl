// A term selects its pairs from the near ones, and a sort then lists them by owner. It has a bin for each primitive of a
// moving body, with no holes between them.

import package::bodies::bodies::{bodies};
import package::collision::candidates::{Candidate};
import package::collision::ccd::{nearCandidate, nearPairs};
import package::compute::tables::{NONE, Range};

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
  let bin = firstBins[candidate.body] + (candidate.first - bodies[candidate.body].primitives.start);
  nearPairs[near].key = select(NONE, bin, isSelected);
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
  return Range(start, firstSelected[firstBins[body] + bodies[body].primitives.count] - start);
}
