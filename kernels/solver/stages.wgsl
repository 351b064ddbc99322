// The controller of a step. Each stage is a gate, and `nextStage`, which ends every stage, opens the next:
//
//   START -> REGION_CHECK -> [BROAD_PHASE -> NARROW_PHASE] -> CCD_FILTER -> [LAG] -> CCD -> ROWS -> RENEWAL
//         -> [ITERATE] -> [PRECONDITIONER_SETUP] -> ITERATE ... -> FINISH
//
// That is one round. Unless every island has accepted its trial point, the iterations lead back to REGION_CHECK.

import package::bodies::progress::{BLOCKED, ESCAPED, MISFIT, NEEDS_CCD, STALLED, UNFINISHED, control};
import package::compute::tables::{gates};

/// Terms prepare, and the predictor becomes the trial point.
const START = 1u;
/// Does the motion from the safe point to the trial point stay in the candidates' region?
const REGION_CHECK = 2u;
/// If not, they are rebuilt: first the overlapping boxes, and from those the pairs that can really come near.
const BROAD_PHASE = 4u;
const NARROW_PHASE = 8u;
/// Lists the candidates that can come near during this motion.
const CCD_FILTER = 16u;
/// Terms freeze their lagged values, such as friction's normal force, before the first sweep.
const LAG = 32u;
/// Finds how much of the motion is safe.
const CCD = 64u;
/// Lists the pairs that are in or near contact at the trial point.
const ROWS = 128u;
/// The safe point advances, and the model is renewed: the true gradient is taken, and worn matrices are assembled.
const RENEWAL = 256u;
const PRECONDITIONER_SETUP = 512u;
const ITERATE = 1024u;
const FINISH = 2048u;
const SOLVING = REGION_CHECK | BROAD_PHASE | NARROW_PHASE | CCD_FILTER
  | LAG | CCD | ROWS | RENEWAL | PRECONDITIONER_SETUP | ITERATE;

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
    atomicStore(&control.iterations, 0u);
    control.sweeps = 0u;
    control.rebuilds = 0u;
    control.rounds = 0u;
    flags &= ESCAPED;
    next = REGION_CHECK;
  } else if (stage == REGION_CHECK && (flags & ESCAPED) != 0u) {
    // The islands may change.
    flags = (flags & ~ESCAPED) | MISFIT;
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
    next = ROWS;
  } else if (stage == ROWS) {
    control.lastRenewal = control.passes;
    next = RENEWAL;
  } else if (stage == RENEWAL) {
    next = select(ITERATE, PRECONDITIONER_SETUP, (flags & (MISFIT | BLOCKED)) == MISFIT);
    flags &= ~MISFIT;
  } else if (stage == PRECONDITIONER_SETUP) {
    next = ITERATE;
  } else if (stage == ITERATE && (flags & BLOCKED) != 0u) {
    // That was the retreat, which does not count as a pass.
    flags &= ~(BLOCKED | UNFINISHED);
    next = PRECONDITIONER_SETUP;
  } else if (stage == ITERATE && (flags & UNFINISHED) != 0u) {
    control.passes += 1u;
    next = select(ITERATE, PRECONDITIONER_SETUP, (flags & MISFIT) != 0u);
    flags &= ~(UNFINISHED | MISFIT);
  } else if (stage == ITERATE) {
    control.passes += 1u;
    next = select(FINISH, REGION_CHECK, (flags & NEEDS_CCD) != 0u);
    flags &= ~NEEDS_CCD;
  }
  atomicStore(&control.flags, flags);
  control.isRenewing = u32(next == RENEWAL);
  gates.open = next;
}

/// Tells the host how long a program this step needed.
@once
fn countRound() {
  control.rounds += 1u;
}
