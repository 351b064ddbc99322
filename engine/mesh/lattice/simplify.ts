import { type Crossing, findCrossings } from '../crossings.ts';
import { compact, pickPoints } from '../ordering.ts';
import { pointAt, type Shell } from '../topology.ts';
import { type Collapse, Collapsible, edgeKey } from './collapse.ts';

export interface Simplification {
  /** It keeps more only where its pieces, handles and thin walls need them. */
  triangles: number;
  /** Below that count it goes on while the root mean square error stays under this. */
  tolerance: number;
  /** No edge grows beyond this, unless the count cannot be met otherwise. */
  longest: number;
}

export interface Simplified extends Shell {
  /** For each vertex, one of those that it stands for. */
  origins: Uint32Array;
}

/** A pass that removes a smaller share than this is the last. */
const STALLED = 0.01;
/** How far the limit on edges gives way to the one on triangles. */
const MOST_SLACK = 64;

/** A sound surface with fewer triangles, which is still sound. */
export function simplify(shell: Shell, { triangles: most, tolerance, longest }: Simplification): Simplified {
  // Quadrics lose their digits far from the origin.
  const origin = pointAt(shell.positions, 0);
  let sound = new Collapsible(
    shell.positions.map((value, index) => value - origin[index % 3]),
    shell.triangles.slice(),
  );
  const barred = new Set<number>();
  const plan = (surface: Collapsible, slack = 1): Collapse[] => {
    const excess = surface.triangles.length / 3 - most;
    const limits = excess > 0 ? { error: Infinity, count: excess / 2 } : { error: tolerance, count: Infinity };
    const collapses = surface.plan({ ...limits, longest: slack * longest, barred });
    if (collapses.length >= Math.min(limits.count, (STALLED * surface.triangles.length) / 6)) return collapses;
    if (excess <= 0) return [];
    return slack < MOST_SLACK ? plan(surface, 2 * slack) : collapses;
  };

  // A search for crossings costs many passes, so a run of passes goes unchecked. If it ends crossed, it is replayed up
  // to a pass that is not, and the next runs are short.
  for (let run = Infinity; ; ) {
    const passes: Collapse[][] = [];
    let next = sound.copy();
    while (passes.length < run) {
      const pass = plan(next);
      if (pass.length === 0) break;
      passes.push(pass);
      next.apply(pass);
    }
    const isLast = passes.length < run;
    const crossings = passes.length > 0 ? crossingsOf(next) : [];
    if (crossings.length === 0) {
      [sound, run] = [next, 2 * run];
      if (isLast) break;
      continue;
    }
    let [pass, found] = [passes.length - 1, crossings];
    for (let back = 1; ; back *= 2) {
      next = passes.slice(0, pass).reduce((surface, collapses) => surface.apply(collapses), sound.copy());
      const earlier = pass > 0 ? crossingsOf(next) : [];
      if (earlier.length === 0) break;
      [pass, found] = [Math.max(0, pass - back), earlier];
    }
    [sound, run] = [applyWithout(next, passes[pass], found, barred), 2];
  }

  const { kept, indices } = compact(sound.triangles, sound.positions.length / 3);
  const positions = pickPoints(sound.positions, kept);
  return { positions: positions.map((value, index) => value + origin[index % 3]), triangles: indices, origins: kept };
}

/** Applies those of a pass's collapses that cause no crossing, and bans the others. Some are suspects already. */
function applyWithout(sound: Collapsible, pass: Collapse[], suspects: Crossing[], barred: Set<number>): Collapsible {
  for (let [collapses, crossings] = [pass, suspects]; ; ) {
    const involved = new Set(crossings.flatMap(({ edge, triangle }) => [...edge, ...triangle]));
    for (const { kept, gone } of collapses) if (involved.has(kept)) barred.add(edgeKey(kept, gone));
    const others = collapses.filter(({ kept }) => !involved.has(kept));
    const next = sound.copy().apply(others);
    // If no collapse caused it, rounding has closed a very small gap.
    if (crossings !== suspects && others.length === collapses.length) return next;
    [collapses, crossings] = [others, crossingsOf(next)];
    if (crossings.length === 0) return next;
  }
}

function crossingsOf(shell: Shell): Crossing[] {
  return findCrossings(shell, undefined, { touching: true });
}
