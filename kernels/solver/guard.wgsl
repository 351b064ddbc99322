// The rounds have no line search on the true energy, and the straight way to a trial point that has turned strains a
// body. So a step that is capped after many rounds may stand at a safe point that is far worse than its start. There,
// g . P g estimates twice the energy that is yet to be relaxed. If that is more than the step could have supplied, and
// the error is not small beside the move, the start becomes the trial point, and the island sweeps back to it. It keeps
// its momentum: see `shortage.wgsl`.

import package::bodies::bodies::{bodies, freeFall, nodes, settings};
import package::bodies::progress::{DONE, control, isOutOfPasses, isRewound, progress};
import package::compute::tables::{NONE};
import package::solver::convergence::{FORCING, MOST_BLOCKS};
import package::solver::search::{searches};

/// Sums over a body's nodes, of mass times the square of a move: that of free flight, and the one that it has made.
struct Moves {
  free: f32,
  made: f32,
}

/// One row for each body.
struct Guard {
  moves: Moves,
  /// Its share of g . P g when its last step was capped. That much is allowed again, so no body is held back for ever.
  residual: f32,
}

var<storage, read_write> guards: array<Guard>;

/// With fewer rounds a step is merely starved, and any progress is better than none.
const GUARDED_ROUNDS = 8u;

fn isGuarded(body: u32) -> bool {
  return isOutOfPasses(body) && control.sweeps > GUARDED_ROUNDS;
}

/// At each renewal.
@each(nodes, bodies.nodes) @into(guards.moves)
fn measureMoves(node: u32, body: u32) -> Moves {
  if (!isGuarded(body)) {
    return Moves();
  }
  let own = nodes[node];
  let free = settings.timeStep * own.velocity + freeFall(body);
  return Moves(own.mass * dot(free, free), own.mass * dot(own.offset - own.start, own.offset - own.start));
}

/// For an island that has been capped. Returns whether it is to sweep back.
fn judgeCappedIsland(island: u32) -> bool {
  var excess = 0.0;
  var rewinds = 0u;
  for (var body = island; body != NONE; body = progress[body].next) {
    let own = guards[body];
    let sums = searches[body].products;
    let work = sums.load * sqrt(own.moves.made / bodies[body].mass);
    // A muscle or a released strain also supplies energy, which shows only in the move. One that far exceeds the error stands.
    let motion = max(own.moves.free, FORCING * FORCING * own.moves.made);
    excess += sums.gz - (motion + 2.0 * work + own.residual);
    rewinds = max(rewinds, progress[body].rewinds);
    if (progress[body].rewinds == 0u) {
      guards[body].residual = sums.gz;
    }
  }
  var goesBack = isGuarded(island) && excess > 0.0;
  if (rewinds > 0u) {
    // A sweep back may be blocked like any other.
    goesBack = progress[island].safeShare != 1.0 && rewinds < MOST_BLOCKS;
  }
  for (var body = select(NONE, island, goesBack); body != NONE; body = progress[body].next) {
    progress[body].rewinds = rewinds + 1u;
    searches[body].isClosed = 0u;
    progress[body].phase = DONE;
  }
  return goesBack;
}

/// Before the sweep.
@each(nodes, bodies.nodes)
fn rewindNodes(node: u32, body: u32) {
  if (isRewound(body) && progress[body].isFinished == 0u) {
    nodes[node].offset = nodes[node].start;
  }
}
