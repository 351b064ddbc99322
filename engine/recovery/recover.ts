import { Input } from '../check.ts';
import { constants } from '../compute/generated/layout.ts';
import { createWorld } from '../facade/create-world.ts';
import type { EntityDescription, WorldOptions } from '../facade/descriptions.ts';
import { REGISTER } from '../features/index.ts';
import { solidOf } from '../features/solid/solid.ts';
import { isTissue } from '../features/solid/tissue/tissue.ts';
import { isEmpty } from '../mesh/input.ts';
import { parseLattice } from '../mesh/lattice/lattice-mesh.ts';
import type { ParsedBody } from '../world/parse/body.ts';
import { copyValue } from '../world/values.ts';
import { type Guess, search } from './search.ts';
import { Trials } from './trials.ts';

export interface RecoveryOptions extends Pick<WorldOptions, 'backend' | 'gpuDevice' | 'threads' | 'gravity'> {
  /** Static colliders on which the body lies. Default: none, so it must be `pinned`. */
  supports?: readonly EntityDescription[];
  /** The error at which the search stops, as a share of the body's longest side. Default: 0.001. */
  tolerance?: number;
  /** The most rest shapes that it tries. Default: 100. */
  maxTrials?: number;
}

export interface Recovery {
  /** To spawn. Its `mesh` is the rest shape, and it starts in the shape that was given. */
  description: EntityDescription;
  /** How far the node that misses most sags from its given place, in metres. Without pins, a shift of the whole does not count. */
  error: number;
  /** Whether that is within the tolerance. If not, the description is the best that was tried. */
  converged: boolean;
  trials: number;
}

/**
 * A trial is one step from the given shape, in which a free body would fall so many times its size. Whatever the step's
 * length, only the right rest shape stays put. Short steps keep a poor guess from toppling, and in the last stage
 * inertia hardly counts, so its miss is the true one.
 */
const FALLS = [0.1, 1, 20];
/** An early stage ends at this miss, as a share of the size, or at the tolerance if that is more. */
const ROUGH = 0.003;
/** The share of the miss at which a stage ends that is left to the solver. */
const SOLVER_SHARE = 0.02;
const MOST_ITERATIONS = 2000;
const LONGEST_STEP = 10;

/**
 * A scanned organ is already loaded by its weight, and would sag again if it were spawned as it is. This gives the body
 * the rest shape that sags into its `mesh`.
 */
export async function recoverRestShape(
  description: EntityDescription,
  options: RecoveryOptions = {},
): Promise<Recovery> {
  const fields = new Input(options, 'recoverRestShape', '').members(
    'backend',
    'gpuDevice',
    'threads',
    'gravity',
    'supports',
    'tolerance',
    'maxTrials',
  );
  const supports = fields.supports.or([]).items().map(parseSupport);
  const tolerance = fields.tolerance.or(0.001).number({ least: 1e-5, most: 1 });
  const maxTrials = fields.maxTrials.or(100).number({ whole: true, least: 1 });
  const gravity = fields.gravity.optional((given) => given.vector());
  const entity = parseSubject(new Input(description, 'recoverRestShape', ''));
  const made = REGISTER.parts.parseBody(entity);
  checkSupported(entity.member('deformableBody'), made, supports.length > 0);

  const trials = new Trials(entity, made);
  const { unloading, size } = trials;
  const { backend, gpuDevice, threads } = options;
  let best: Guess = { rest: unloading.scan.positions.slice(), error: Infinity };
  for (const fall of FALLS) {
    const isLast = fall === FALLS.at(-1);
    const share = isLast ? tolerance : Math.max(ROUGH, tolerance);
    const world = await createWorld({
      backend,
      gpuDevice,
      threads,
      gravity,
      timeStep: Math.min(Math.sqrt((fall * size) / constants.STANDARD_GRAVITY), LONGEST_STEP),
      tolerance: (SOLVER_SHARE * share) / fall,
      maxIterations: MOST_ITERATIONS,
    });
    try {
      // A guess may cross itself, which is no fault of the caller's.
      world.on('warning', () => {});
      for (const support of supports) world.spawn(support);
      // One trial is kept for the last stage, which alone can tell the error.
      const left = maxTrials - trials.count - Number(!isLast);
      best = await search(unloading.scan, best.rest, (rest) => trials.sag(world, rest), share * size, left);
    } finally {
      world.dispose();
    }
  }
  const { rest, error } = best;
  const recovered = { ...(entity.value as EntityDescription), deformableBody: unloading.describeInFull(rest) };
  return { description: recovered, error, converged: error <= tolerance * size, trials: trials.count };
}

function parseSupport(input: Input): EntityDescription {
  const motion = input.member('collider').member('motion');
  if (motion.or('static').value !== 'static') motion.expected("'static', since a support must stay where it is");
  return input.value as EntityDescription;
}

/** A copy of the description, with a lattice in place of a surface. */
function parseSubject(input: Input): Input {
  const solid = input.member('deformableBody');
  if (!solid.given) solid.fail('is missing; only a solid has a rest shape to recover');
  const start = solid.member('initialPositions');
  if (start.given) start.fail('cannot be given; make the loaded shape the `mesh`');
  const copy = copyValue(input.value) as EntityDescription;
  const mesh = solid.member('mesh');
  if (copy.deformableBody && isEmpty(mesh.member('tetrahedra')) && !isEmpty(mesh.member('triangles'))) {
    const { resolution: _, ...others } = copy.deformableBody;
    copy.deformableBody = { ...others, mesh: parseLattice(mesh, { resolution: solid.member('resolution') }) };
  }
  return new Input(copy, input.entity, '');
}

function checkSupported(solid: Input, { body, soft }: ParsedBody, hasSupports: boolean): void {
  if (soft?.pins.length === 0 && !hasSupports)
    solid.member('pinned').fail('holds no node, and there are no `supports`; a body that falls freely does not sag');
  const material = solidOf(body)?.material;
  if (isTissue(material) && material.substances.some(({ relaxation }) => relaxation?.lasting === 0))
    solid
      .member('material')
      .fail('creeps without end, so no shape is at rest; give its `fractional` an `elasticShare`');
}
