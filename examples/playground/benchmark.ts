// The page on which a visitor times the scenes on their own device.
import { loadScene } from '../../engine/index.ts';
import type { Exhibit, Prop } from '../exhibit.ts';
import { GALLERY } from '../gallery.ts';
import { type Measurement, measure } from '../measure.ts';
import { chooseEngine } from './backend.ts';
import { byId, make, messageOf, say } from './page/dom.ts';

type Trial = Pick<Exhibit, 'title' | 'build'>;
type Row = Measurement & { scene: string; backend: string; size: string; steps: number };

/** As `npm run bench` has them, at their one size, so that the figures compare with docs/performance.md. */
const RACES = {
  'pile.json': new URL('../scenes/pile.json', import.meta.url),
  'crumple.json': new URL('../scenes/crumple.json', import.meta.url),
};

const TRIALS = new Map<string, Trial>([
  ...Object.entries(RACES).map(([title, url]): [string, Trial] => [
    title,
    { title, build: async () => ({ entities: (await loadScene(url)).entities as Prop[] }) },
  ]),
  ...GALLERY,
]);

const rows: Row[] = [];
const chosen = (id: string): string => byId<HTMLSelectElement>(id).value;

async function runChosen(signal: AbortSignal): Promise<void> {
  const { backend, size, apology } = await chooseEngine(chosen('backend'), chosen('size'));
  const steps = Number(chosen('steps'));
  say('notice', apology);
  for (const [, { title, build }] of [...TRIALS].filter(([name]) => ['all', name].includes(chosen('scene')))) {
    say('status', `Running ${title}…`);
    const result = await measure(await build(size), steps, { backend, threads: 'auto', worker: true }, signal);
    record({ scene: title, backend, size: title in RACES ? 'fixed' : size, steps, ...result });
  }
  say('status', `Measured on ${rows.at(-1)?.device}.`);
}

function record(row: Row): void {
  rows.push(row);
  const figures = [row.mean.toFixed(1), row.p95.toFixed(1), row.iterations.toFixed(0), row.speed.toFixed(2)];
  const cells = [row.scene, row.backend, `${row.nodes}`, ...figures, `${row.crossed} of ${row.judged}`];
  byId('results').append(make('tr', {}, ...cells.map((cell) => make('td', {}, cell))));
  const report = JSON.stringify({ browser: navigator.userAgent, results: rows }, null, 2);
  Object.assign(byId('save'), { href: `data:application/json,${encodeURIComponent(report)}`, hidden: false });
}

function setRunning(isRunning: boolean): void {
  byId<HTMLButtonElement>('start').disabled = isRunning;
  byId<HTMLButtonElement>('stop').disabled = !isRunning;
}

byId('scene').append(...[...TRIALS].map(([name, { title }]) => new Option(title, name)));
byId('form').onsubmit = async (event) => {
  event.preventDefault();
  const stopping = new AbortController();
  byId('stop').onclick = () => stopping.abort();
  setRunning(true);
  try {
    await runChosen(stopping.signal);
  } catch (error) {
    say('status', 'Stopped.');
    if (!stopping.signal.aborted) say('notice', messageOf(error));
  } finally {
    setRunning(false);
  }
};
