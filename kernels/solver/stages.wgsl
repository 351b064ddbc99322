// The controller of a step. Each stage is a gate, and `nextStage`, which ends every stage, opens the next:
//
//   START -> REGION_CHECK -> [BROAD_PHASE -> NARROW_PHASE] -> CCD_FILTER -> [LAG] -> CCD -> ACTIVE_SET
//         -> [PRECONDITIONER_SETUP] -> ITERATE ... -> FINISH
//
// An iteration whose move needs CCD goes back to REGION_CHECK.

import package::bodies::progress::{CAPPED, ESCAPED, NEEDS_CCD, STALLED, UNFINISHED, control};
import package::compute::tables::{gates};

/// Terms prepare, and the predictor becomes the pending move.
const START = 1u;
/// Does the pending move stay in the candidates' region?
const REGION_CHECK = 2u;
/// If not, they are rebuilt: first the overlapping boxes, and from those the pairs that can really come near.
const BROAD_PHASE = 4u;
const NARROW_PHASE = 8u;
/// Lists the candidates that can come near during this move.
const CCD_FILTER = 16u;
/// Terms freeze their lagged values, such as friction's normal force, before the first move.
const LAG = 32u;
/// The pending move is shortened to what is safe, and made.
const CCD = 64u;
/// Lists the pairs that are in or near contact at the new positions.
const ACTIVE_SET = 128u;
/// The preconditioner asks the terms for their blocks.
const PRECONDITIONER_SETUP = 256u;
const ITERATE = 512u;
const FINISH = 1024u;
const SOLVING = REGION_CHECK | BROAD_PHASE | NARROW_PHASE | CCD_FILTER
  | LAG | CCD | ACTIVE_SET | PRECONDITIONER_SETUP | ITERATE;

/// Setting the preconditioner up costs as much as a few iterations.
const PASSES_PER_SETUP = 16u;

@once
fn nextStage() {
  let stage = gates.open;
  var flags = atomicLoad(&control.flags);
  var next = START;
  if ((flags & STALLED) != 0u) {
    // The stage has changed only what it will write again, so it can simply be repeated with more room.
    control.stalled = stage;
    flags &= ~STALLED;
    next = 0u;
  } else if (stage == START) {
    control.passes = 0u;
    control.sweeps = 0u;
    control.rebuilds = 0u;
    control.rounds = 0u;
    flags = (flags & ~CAPPED) | UNFINISHED;
    next = REGION_CHECK;
  } else if (stage == REGION_CHECK && (flags & ESCAPED) != 0u) {
    flags &= ~ESCAPED;
    control.rebuilds += 1u;
    next = BROAD_PHASE;
  } else if (stage == BROAD_PHASE) {
    next = NARROW_PHASE;
  } else if (stage == REGION_CHECK || stage == NARROW_PHASE) {
    next = CCD_FILTER;
  } else if (stage == CCD_FILTER) {
    next = select(CCD, LAG, control.sweeps == 0u);
  } else if (stage == LAG) {
    next = CCD;
  } else if (stage == CCD) {
    control.sweeps += 1u;
    next = ACTIVE_SET;
  } else if (stage == ITERATE && (flags & NEEDS_CCD) != 0u) {
    control.passes += 1u;
    flags &= ~NEEDS_CCD;
    next = REGION_CHECK;
  } else if (stage == ACTIVE_SET || stage == ITERATE) {
    control.passes += u32(stage == ITERATE);
    let isStale = control.hasVolatileBlocks != 0u && control.passes >= control.lastSetup + PASSES_PER_SETUP;
    next = select(FINISH, select(ITERATE, PRECONDITIONER_SETUP, control.passes == 0u || isStale), (flags & UNFINISHED) != 0u);
    flags &= ~UNFINISHED;
  } else if (stage == PRECONDITIONER_SETUP) {
    control.lastSetup = control.passes;
    next = ITERATE;
  }
  atomicStore(&control.flags, flags);
  gates.open = next;
}

/// Tells the host how long a program this step needed.
@once
fn countRound() {
  control.rounds += 1u;
}
