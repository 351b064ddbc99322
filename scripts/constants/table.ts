// The solver's tuning constants. Each has its reason beside it in `kernels/`, and here a test that fails without it.

/** The folders of `kernels/` in which every number that was chosen, and not derived, must be listed here. */
export const FOLDERS: readonly string[] = ['bodies', 'collision', 'contact', 'features/rigid', 'solver'];

export interface Constant {
  /** A value at which it does nothing. */
  without: string;
  /** The file in `test/`, and a part of the test's name. */
  test: readonly [file: string, name: string];
}

const hardship = (name: string): Constant['test'] => ['solver/hardships', name];

export const CONSTANTS: Readonly<Record<string, Constant>> = {
  // Stopping
  MODEL_SHARE: { without: '1.0', test: hardship('nearly incompressible cubes') },
  FORCING: { without: '1.0', test: hardship('a stiff cube is let go') },
  MOST_TOLERANCE_SCALE: { without: '1.0', test: hardship('together take no more iterations') },
  // Rounds
  ROUND_PASSES: { without: '1048576u', test: hardship('a cloth falls over a ball') },
  MOST_BLOCKS: { without: '0u', test: hardship('crates fall in a heap') },
  ADVANCE: { without: '1.0', test: ['solver/shortage', 'takes the momentum of the blow'] },
  GUARDED_ROUNDS: { without: '0u', test: ['solver/shortage', 'still falls freely in a starved world'] },
  NOISE: { without: '0.0', test: ['solver/constants', 'a sheet that drifts'] },
  // The model
  STIFF: { without: '1e18', test: hardship('a steel bar swings') },
  MOST_WEAR: { without: '1e9', test: hardship('a stiff cube is let go') },
  MOST_STALLS: { without: '1000u', test: hardship('a light, plastic bar') },
  KNEE: { without: '1.0', test: hardship('soft cubes land in a heap') },
  MOST_SLIDE: { without: '1e9', test: hardship('a ball is drawn across') },
  // Iterations
  SAMPLED_STEPS: { without: 'vec4f(1e-9, 2e-9, 3e-9, 4e-9)', test: hardship('soft cubes land in a heap') },
  MISFIT_STEP: { without: '0.0', test: hardship('a column of crates') },
  LEVEL_WEIGHT: { without: '1.0', test: hardship('together take no more iterations') },
  PADDING: { without: '0.0', test: hardship('every step converges') },
  HEADROOM: { without: '1.0', test: ['physics/membranes', 'hammock to the same rest'] },
  // Collision
  LEAST_CLEARANCE: { without: '0.0', test: ['solver/guarantee', 'random speeds and iteration caps never cross'] },
  KEPT_SHARE: { without: '0.0', test: hardship('a wall of crates') },
  CCD_PLANES: { without: '1', test: hardship('soft balls crash') },
  STALE_SHARE: { without: '0.0', test: ['collision/partial-search', 'searched only near the dent'] },
  REST_SHARE: { without: '10.0', test: ['cutting/cut', 'lips that neither spring open'] },
  NARROWEST_GAP: { without: '1e-9', test: ['collision/colliders', 'what the barrier can make up for'] },
  BLENDS_TOUCHING_SHARE: { without: '1e-3', test: ['solver/constants', 'a hair apart'] },
  // Contact
  PARALLEL: { without: '0.0', test: ['terms/contact', 'nearly parallel edges'] },
  TIGHT: { without: '1e18', test: ['physics/rigid', 'does not strain under 50 MPa'] },
  STICKING_SPEED: { without: '1.0', test: ['physics/contact', 'holds a block below the friction angle'] },
  AGITATED_STICKING: { without: '0.0', test: hardship('together take no more iterations') },
  // Rigid bodies
  MOST_TURN: { without: '1e9', test: ['solver/constants', 'spins thousands of times'] },
  MOST_SWEPT_TURN: { without: '1e9', test: hardship('a wall of crates') },
  // Generalized-alpha
  SMOOTH: { without: '1e9', test: ['physics/integrator', 'a cloth that swings gains no energy'] },
  PEAK_MEMORY: { without: '0.0', test: ['solver/constants', 'keeps its first mode'] },
};
