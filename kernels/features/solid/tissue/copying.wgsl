// Between steps: each element that a cut has made or moved copies its constants and history from a source element.

import package::features::solid::solid::{solids};
import package::features::solid::tissue::fibers::{fibers, muscles};
import package::features::solid::tissue::matrix::{splits};
import package::features::solid::tissue::plasticity::{yields};
import package::features::solid::tissue::tables::{elements, rowAt, tissues};
import package::features::solid::tissue::viscoelasticity::{averages, recalls};

struct Copying {
  body: u32,
  count: u32,
}

/// No element is both written and read.
struct ElementCopy {
  index: u32,
  source: u32,
}

var<storage, read_write> copying: Copying;
var<storage, read_write> elementCopies: array<ElementCopy>;

@each(elementCopies, copying.count) @serial
fn copyElements(copy: u32) {
  let body = copying.body;
  let own = tissues[body];
  let index = elementCopies[copy].index;
  let source = elementCopies[copy].source;
  elements[solids[body].elements.start + index] = elements[solids[body].elements.start + source];
  for (var layer = 0u; layer < own.fibers.count; layer++) {
    fibers[rowAt(own.fibers, layer, index, body)] = fibers[rowAt(own.fibers, layer, source, body)];
  }
  for (var layer = 0u; layer < own.muscles.count; layer++) {
    muscles[rowAt(own.muscles, layer, index, body)] = muscles[rowAt(own.muscles, layer, source, body)];
  }
  for (var layer = 0u; layer < own.recalls.count; layer++) {
    recalls[rowAt(own.recalls, layer, index, body)] = recalls[rowAt(own.recalls, layer, source, body)];
  }
  for (var layer = 0u; layer < own.averages.count; layer++) {
    averages[rowAt(own.averages, layer, index, body)] = averages[rowAt(own.averages, layer, source, body)];
  }
  for (var layer = 0u; layer < own.splits.count; layer++) {
    splits[rowAt(own.splits, layer, index, body)] = splits[rowAt(own.splits, layer, source, body)];
  }
  for (var layer = 0u; layer < own.yields.count; layer++) {
    yields[rowAt(own.yields, layer, index, body)] = yields[rowAt(own.yields, layer, source, body)];
  }
}
