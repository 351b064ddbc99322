import { leastSquares } from '../mesh/least-squares.ts';

/** How many earlier iterates it uses. */
const DEPTH = 6;
const DAMPING = 1e-4;

/**
 * Anderson's acceleration of x <- x + f(x): the next x comes from the blend of the last few whose blended f is least.
 * It costs no further evaluation of f.
 */
export class Anderson {
  #turns: { goal: Float64Array; move: Float64Array }[] = [];

  /** Given x and f(x). */
  next(point: Float64Array, move: Float64Array): Float64Array {
    const goal = point.map((value, at) => value + move[at]);
    const earlier = this.#turns;
    const changes = earlier.map((turn) => move.map((value, at) => value - turn.move[at]));
    const weights = leastSquares(changes, move, DAMPING);
    this.#turns = [...earlier, { goal, move }].slice(-DEPTH);
    return goal.map((value, at) =>
      earlier.reduce((sum, turn, index) => sum - weights[index] * (value - turn.goal[at]), value),
    );
  }
}
