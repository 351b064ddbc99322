import type { AccuracyResult } from './accuracy.ts';
import type { ContestOutcome } from './contest.ts';
import type { CourseResult } from './courses.ts';
import type { CuttingResult } from './cutting.ts';
import type { DeviceWork } from './device.ts';
import type { GalleryResult } from './gallery.ts';
import type { GradientResult } from './gradient.ts';
import type { MeshingResult } from './meshing.ts';
import type { Profile } from './profile.ts';
import type { MemorySample, SpawnResult } from './spawning.ts';
import type { TissueResult } from './tissue.ts';

type Columns<Row> = Record<string, (row: Row) => string | number | undefined>;

/** Kernels under this share of the step are summed in one row. */
const LEAST_SHARE = 0.005;

/** The first column is of names. One with no figures is left out. */
export function table<Row>(rows: readonly Row[], columns: Columns<Row>): string {
  const padded = Object.entries(columns)
    .filter(([, cell]) => rows.some((row) => cell(row) !== undefined))
    .map(([heading, cell], index) => {
      const texts = [heading, ...rows.map((row) => `${cell(row) ?? '-'}`)];
      const width = Math.max(...texts.map(({ length }) => length));
      return texts.map((text) => (index === 0 ? text.padEnd(width) : text.padStart(width)));
    });
  return `${padded[0].map((_, line) => padded.map((texts) => texts[line]).join('   ')).join('\n')}\n`;
}

function percent(share?: number): string | undefined {
  return share === undefined ? undefined : `${(100 * share).toFixed(1)}%`;
}

export function formatContest({ results, profiles = {} }: ContestOutcome): string {
  const times = table(results, {
    '': ({ name }) => name,
    'mean ms': ({ millisecondsPerStep }) => millisecondsPerStep.mean.toFixed(1),
    'p95 ms': ({ millisecondsPerStep }) => millisecondsPerStep.p95.toFixed(1),
    ratio: ({ ratio }) => ratio.toFixed(2),
    'crossed frames': ({ framesWithCrossings }) => framesWithCrossings,
    'sag error': ({ errors }) => percent(errors?.sag),
    'first peak error': ({ errors }) => percent(errors?.firstPeak),
    iterations: ({ iterationsPerStep }) => iterationsPerStep?.mean.toFixed(1),
    'capped steps': ({ cappedSteps }) => cappedSteps,
    'bytes a tet': ({ bytes = 0, tetrahedra }) => (tetrahedra ? Math.round(bytes / tetrahedra) : undefined),
  });
  const devices = results.flatMap(({ name, device }) => (device ? [{ name, ...device }] : []));
  return [
    times,
    ...(devices.length > 0 ? [formatDevices(devices)] : []),
    ...Object.entries(profiles).map(([name, profile]) => formatProfile(name, profile)),
  ].join('\n');
}

function formatDevices(rows: (DeviceWork & { name: string })[]): string {
  const short = (mean: number): number => Number(mean.toPrecision(3));
  return table(rows, {
    'In a steady step': ({ name }) => name,
    'dispatches an iteration': ({ dispatchesPerIteration }) => dispatchesPerIteration,
    dispatches: ({ perStep }) => Math.round(perStep.dispatches),
    submissions: ({ perStep }) => short(perStep.submissions),
    'new buffers': ({ perStep }) => short(perStep.buffers),
    'new bind groups': ({ perStep }) => short(perStep.bindGroups),
    'new pipelines': ({ perStep }) => short(perStep.pipelines),
  });
}

function formatProfile(name: string, profile: Profile | null): string {
  if (!profile) return `${name}: no profile, since the device has no timestamp queries\n`;
  const sumOf = (rows: [string, number][]): number => rows.reduce((sum, [, milliseconds]) => sum + milliseconds, 0);
  const [stages, kernels] = [Object.entries(profile.stages), Object.entries(profile.kernels)];
  const total = sumOf(stages);
  const dear = kernels.filter(([, milliseconds]) => milliseconds >= LEAST_SHARE * total);
  const cheap = kernels.slice(dear.length);
  const listing = (heading: string, rows: [string, number][]): string =>
    table(rows, {
      [`${name}, by ${heading}`]: ([label]) => label,
      'ms a step': ([, milliseconds]) => milliseconds.toFixed(3),
      share: ([, milliseconds]) => percent(milliseconds / total),
    });
  return [listing('stage', stages), listing('kernel', [...dear, [`${cheap.length} others`, sumOf(cheap)]])].join('\n');
}

export function formatCourses(results: readonly CourseResult[]): string {
  return table(results, {
    scene: ({ name }) => name,
    steps: ({ steps }) => steps,
    'mean ms': ({ millisecondsPerStep }) => millisecondsPerStep.mean.toFixed(1),
    'p95 ms': ({ millisecondsPerStep }) => millisecondsPerStep.p95.toFixed(1),
    iterations: ({ iterationsPerStep }) => iterationsPerStep.mean.toFixed(1),
    rounds: ({ roundsPerStep }) => roundsPerStep.mean.toFixed(1),
    'capped steps': ({ cappedSteps }) => cappedSteps,
    'mean height, m': ({ meanHeight }) => meanHeight?.toFixed(3),
    'tool force, N': ({ toolForce }) => toolForce?.toFixed(3),
  });
}

export function formatAccuracy(results: readonly AccuracyResult[]): string {
  const micrometres = (metres?: number): string | undefined =>
    metres === undefined ? undefined : (1e6 * metres).toFixed(2);
  return table(results, {
    scene: ({ name }) => name,
    steps: ({ steps }) => steps,
    samples: ({ samples }) => samples,
    'median error, µm': ({ median }) => micrometres(median),
    'p90 error, µm': ({ p90 }) => micrometres(p90),
    'unconverged references': ({ unconverged }) => unconverged,
  });
}

export function formatGradients(results: readonly GradientResult[]): string {
  return table(results, {
    '': ({ name }) => name,
    'mean ns a tet': ({ nanosecondsPerTetrahedron }) => nanosecondsPerTetrahedron.mean.toFixed(1),
    'p95 ns a tet': ({ nanosecondsPerTetrahedron }) => nanosecondsPerTetrahedron.p95.toFixed(1),
    ratio: ({ ratio }) => ratio.toFixed(2),
    'norm of the result, N': ({ norm }) => norm.toPrecision(6),
  });
}

export function formatSpawns(results: readonly SpawnResult[]): string {
  return table(results, {
    '': ({ name }) => name,
    'spawn ms': ({ spawn }) => spawn.mean.toFixed(1),
    'extra in next step': ({ extraInNextStep }) => extraInNextStep.mean.toFixed(1),
    total: ({ total }) => total.mean.toFixed(1),
    'p95 of total': ({ total }) => total.p95.toFixed(1),
  });
}

export function formatMeshing(results: readonly MeshingResult[]): string {
  return table(results, {
    '': ({ name }) => name,
    triangles: ({ triangles }) => triangles,
    'first ms': ({ first }) => first.toFixed(0),
    'mean ms': ({ later }) => later.mean.toFixed(0),
    tetrahedra: ({ tetrahedra }) => tetrahedra,
    'contact triangles': ({ contactTriangles }) => contactTriangles,
    'mass error': ({ massError }) => percent(massError),
    'ms to skin': ({ skinning }) => skinning.toFixed(1),
  });
}

export function formatGallery(results: readonly GalleryResult[]): string {
  return table(results, {
    scene: ({ name }) => name,
    nodes: ({ nodes }) => nodes,
    'mean ms': ({ mean }) => mean.toFixed(1),
    'p95 ms': ({ p95 }) => p95.toFixed(1),
    iterations: ({ iterations }) => iterations.toFixed(0),
    'crossed frames': ({ crossed, judged }) => `${crossed} of ${judged}`,
  });
}

export function formatMemory(samples: readonly MemorySample[]): string {
  return table(samples, {
    'spawns and removals': ({ cycles }) => cycles,
    'heap kB': ({ heapBytes }) => Math.round(heapBytes / 1000),
    'device kB': ({ deviceBytes }) => Math.round(deviceBytes / 1000),
  });
}

export function formatTissues(results: readonly TissueResult[]): string {
  return table(results, {
    '': ({ name }) => name,
    'ms an iteration': ({ millisecondsPerIteration }) => millisecondsPerIteration.toFixed(3),
    ratio: ({ ratio }) => ratio.toFixed(2),
    'bytes a tet': ({ bytesPerTetrahedron }) => Math.round(bytesPerTetrahedron),
  });
}

export function formatCuts(rows: CuttingResult[]): string {
  return table(rows, {
    '': ({ name }) => name,
    tetrahedra: ({ tetrahedra }) => tetrahedra,
    'first cut ms': ({ first }) => first.toFixed(0),
    'mesh alone ms': ({ surgery }) => surgery.mean.toFixed(1),
    'world.cut ms': ({ cut }) => cut.mean.toFixed(1),
    'p95 ms': ({ cut }) => cut.p95.toFixed(1),
    'next step ms': ({ step }) => step.mean.toFixed(1),
  });
}
