import { setImmediate } from 'node:timers/promises';
import { FileError, InputError, OverlapError } from '../errors.ts';
import { createWorld, type World } from '../index.ts';
import { loadScene } from '../io/load-scene.ts';
import type { Scene } from '../io/scene.ts';
import { sourcesOf } from '../io/source.ts';
import type { Grid } from '../io/vtk.ts';
import { type Actor, elementsOf, spawnAll } from './actors.ts';
import { EXIT, type RunOptions, UsageError } from './arguments.ts';
import { dropScene } from './drop.ts';
import { findFaults } from './faults.ts';
import { type Figure, readFigures } from './figures.ts';
import { Film } from './film.ts';
import { onStop } from './output.ts';
import { Progress } from './progress.ts';
import { Recording } from './recording.ts';
import { type CheckSummary, formatOverlap, formatSummary, type Summary, spreadOf } from './summary.ts';
import { printable } from './wording.ts';

/** `palpate run`. Returns the exit status. */
export async function run(options: RunOptions): Promise<number> {
  const { file, backend, threads } = options;
  const { scene, assumptions } = await openScene(options);
  let world: World | undefined;
  try {
    if ((backend ?? scene.world?.backend) === 'webgpu') await (await import('./chromium-vulkan.ts')).prepareVulkan();
    world = await createWorld({
      threads: 'auto',
      ...scene.world,
      ...(backend && { backend }),
      ...(threads && { threads }),
    });
    const actors = spawnAll(world, scene.entities);
    const summary: Summary = {
      file,
      assumptions,
      ...describe(world, actors),
      ...(await simulate(world, actors, options)),
    };
    console.log(options.json ? JSON.stringify(summary, undefined, 2) : formatSummary(summary));
    return summary.check?.first ? EXIT.crossing : summary.interrupted ? EXIT.interrupted : EXIT.success;
  } catch (error) {
    // The world knows the entity and the field, but not the file that they came from.
    throw error instanceof InputError || error instanceof OverlapError ? new FileError(file, error.message) : error;
  } finally {
    world?.dispose();
  }
}

async function openScene(options: RunOptions): Promise<{ scene: Scene; assumptions: string[] }> {
  const { file, units, as, resolution } = options;
  if (sourcesOf(file, 'run')[0].extension.toLowerCase() !== '.json') return dropScene(options);
  if (units) throw new UsageError('--units is for a bare mesh; in a scene, put "units" beside "file"');
  if (as || resolution)
    throw new UsageError(`--${as ? 'as' : 'resolution'} is for a bare mesh; a scene says this itself`);
  return { scene: await loadScene(file), assumptions: [] };
}

type Setting = Pick<
  Summary,
  'backend' | 'backendDescription' | 'timeStep' | 'bodies' | 'colliders' | 'nodes' | 'tetrahedra' | 'triangles'
>;

function describe({ backend, backendDescription, timeStep }: World, actors: readonly Actor[]): Setting {
  const meshes = actors.flatMap(({ description }) => elementsOf(description) ?? []);
  const indicesOf = (shape: Grid['cellShape']): number =>
    meshes.reduce((sum, { cells, cellShape }) => sum + (cellShape === shape ? cells.length : 0), 0);
  return {
    backend,
    backendDescription,
    timeStep,
    bodies: meshes.length,
    colliders: actors.filter(({ description }) => description.collider).length,
    nodes: meshes.reduce((sum, mesh) => sum + mesh.positions.length / 3, 0),
    tetrahedra: indicesOf('tetrahedron') / 4,
    triangles: indicesOf('triangle') / 3,
  };
}

type Outcome = Omit<Summary, keyof Setting | 'file' | 'assumptions'>;

async function simulate(world: World, actors: readonly Actor[], options: RunOptions): Promise<Outcome> {
  const { out, file } = options;
  const steps = Math.max(1, Math.round(options.seconds / world.timeStep));
  const film = out && /\.glb$/i.test(out) ? new Film(world, out, steps, file) : undefined;
  const recording = out && !film ? Recording.open(out) : undefined;
  const check: CheckSummary | undefined = options.check ? { frames: 0, framesWithCrossings: 0 } : undefined;
  const progress = new Progress(steps, process.stderr);
  const notices = listen(world, progress);
  const history: World['stats'][] = [];

  async function takeFrame(step: number): Promise<Figure[]> {
    if (!recording && !check && !film?.wants(step)) return [];
    const figures = await readFigures(world, actors);
    recording?.add(step, step * world.timeStep, figures);
    if (film?.wants(step)) await film.add(step, figures);
    return figures;
  }

  function judge(step: number, figures: Figure[], start: Figure[]): void {
    if (!check) return;
    const [fault] = findFaults(figures, start);
    check.frames++;
    if (!fault) return;
    check.framesWithCrossings++;
    check.first ??= { step, ...fault };
  }

  // The first signal lets the step finish, so that the frames and the summary are whole. A second one does not.
  let interrupted = false;
  const release = onStop(() => {
    if (interrupted) process.exit(EXIT.interrupted);
    interrupted = true;
  });
  try {
    // A query parts the bodies that start in each other, which the first frame must not show.
    if (check || out) await world.energy();
    const start = await takeFrame(0);
    for (let step = 1; step <= steps && !interrupted; step++) {
      const before = performance.now();
      await world.step();
      history.push({ ...world.stats, milliseconds: performance.now() - before });
      // Only now has the world said which overlaps it has let be.
      if (step === 1) judge(0, start, start);
      judge(step, await takeFrame(step), start);
      progress.update(step);
      // Signals are only delivered between turns of the event loop, and the cpu back end never takes one.
      await setImmediate();
    }
    if (film && !film.wants(history.length)) await film.add(history.length, await readFigures(world, actors));
    await film?.save();
  } finally {
    release();
    progress.close();
    recording?.writeIndex();
  }
  return {
    steps: history.length,
    interrupted,
    millisecondsPerStep: spreadOf(history.map((stats) => stats.milliseconds)),
    iterationsPerStep: spreadOf(history.map((stats) => stats.iterations)),
    contactsPerStep: spreadOf(history.map((stats) => stats.contacts)),
    cappedSteps: history.filter((stats) => !stats.converged).length,
    ...notices,
    check,
    output: film ? out : recording?.index,
  };
}

/** Prints overlaps and warnings as they come, and gathers them for the summary. */
function listen(world: World, progress: Progress): Pick<Summary, 'overlaps' | 'warnings'> {
  const notices: Pick<Summary, 'overlaps' | 'warnings'> = { overlaps: [], warnings: [] };
  world.on('overlap', (event) => {
    const overlap = { ...event, entity: event.entity.name, other: event.other.name };
    notices.overlaps.push(overlap);
    progress.say(`overlap: ${printable(formatOverlap(overlap))}`);
  });
  const warn = (message: string): void => {
    notices.warnings.push(message);
    progress.say(`warning: ${printable(message)}`);
  };
  world.on('warning', ({ message }) => warn(message));
  world.on('deviceLost', ({ message, backend }) => warn(`the GPU was lost (${message}); carrying on with ${backend}`));
  return notices;
}
