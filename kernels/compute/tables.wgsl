// What the back ends and the kernels agree on.

/// No row. As a sort key, it leaves the row out.
const NONE = 0xffffffffu;

/// Rows of a table that belong to one segment.
struct Range {
  start: u32,
  count: u32,
}

struct Gates {
  /// An operation of a program runs only while its gate shares a bit with this word.
  open: u32,
}

var<storage, read_write> gates: Gates;
