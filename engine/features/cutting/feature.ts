import type { Input } from '../../check.ts';
import { storeCuts } from '../../mesh/cutting/storage.ts';
import type { Command, StepResult } from '../../simulation/protocol.ts';
import type { Events } from '../../world/events.ts';
import type { Feature } from '../../world/feature.ts';
import type { BodyChange, Change, FeatureHooks, Lookup, Plan, Retrying } from '../../world/hooks.ts';
import type { BodyRecord, EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import type { Remake } from '../../world/parse/body.ts';
import { isSame } from '../../world/values.ts';
import { Blades } from './blades.ts';
import { recutting } from './cut-body.ts';
import { cutsOf } from './cuts.ts';
import { Blade, parseBlade } from './description.ts';
import { loadIncision } from './incision.ts';
import { numberingOf } from './layout.ts';
import { parseNumbering } from './numbering.ts';
import { restoreMesh } from './opening.ts';
import { isCuttable } from './operation.ts';
import { askStresses, findTearable, type Stresses, tearBodies, tearingOf, tearsByStress } from './tears.ts';

/** Cuts what blades pass through, tears what is overloaded, and keeps both in snapshots. */
class Cutting implements FeatureHooks {
  readonly #blades: Blades;

  constructor(readonly store: EntityStore) {
    this.#blades = new Blades(store);
  }

  plan({ record, before, after, input }: Change): Plan | undefined {
    tearingOf(record, after);
    // It is checked even if only its collider has changed.
    const settings = after.blade && parseBlade(input);
    return isSame(before.blade, after.blade) ? undefined : { commit: () => this.#blades.set(record, settings) };
  }

  drop(record: EntityRecord, part: string): void {
    if (part === 'blade') this.#blades.set(record, undefined);
  }

  bodyChanged(record: EntityRecord, change: BodyChange): void {
    if (change === 'evicted') this.#blades.withdraw(record);
    if (change === 'discarded') this.#blades.forget(record);
  }

  sceneCommands(isStepStarted: boolean): Command[] {
    return isStepStarted ? this.#blades.commands() : [];
  }

  beforeStep(): void {
    this.#blades.send();
  }

  afterStep(blades: readonly EntityRecord[], result: StepResult): void {
    this.#blades.take(blades, result);
  }

  betweenSteps(blades: readonly EntityRecord[], events: Events, retrying: Retrying): Promise<void> | undefined {
    const { store } = this;
    const tearable = findTearable(store);
    const finish = (stresses?: Stresses): void => {
      tearBodies(store, tearable, stresses, events);
      this.#blades.cut(blades, events);
    };
    if (tearable.some(tearsByStress)) return retrying(() => askStresses(store, tearable)).then(finish);
    finish();
    return undefined;
  }

  /** The nodes and elements that cuts add follow the caller's in all of a snapshot's other rows. */
  save(record: EntityRecord): unknown {
    const mesh = cutsOf(record.hostBody)?.mesh;
    const incisions =
      record.description.blade &&
      this.#blades.incisionsOf(record).map(({ body, incision }) => ({ ...structuredClone(incision), body: body.key }));
    return mesh || incisions ? { cuts: mesh && storeCuts(mesh), incisions } : undefined;
  }

  /** The order of a cut body's rows, which affects the last bits of a step. */
  saveCache({ hostBody }: EntityRecord): unknown {
    const shape = cutsOf(hostBody)?.shape;
    return shape && numberingOf(shape);
  }

  loadBody(saved: Input, cache: Input): Remake | undefined {
    const cuts = saved.or({}).member('cuts');
    if (!cuts.given) return undefined;
    return recutting((whole) => {
      const mesh = restoreMesh(whole, cuts);
      return { mesh, numbering: cache.optional((given) => parseNumbering(given, mesh)) };
    });
  }

  load(record: EntityRecord, saved: Input, { bodyAt }: Lookup): void {
    tearingOf(record);
    if (!record.description.blade) return;
    this.#blades.set(record, parseBlade(record.input(record.description)));
    for (const input of saved.member('incisions').items()) {
      const body = bodyAt(input.member('body').value);
      if (!isCuttable(body)) input.member('body').expected('a solid or a membrane');
      this.#blades.open(record as BodyRecord, body, loadIncision(input, body));
    }
  }
}

export const cuttingFeature: Feature = {
  key: 'cutting',
  parts: [{ name: 'blade', component: Blade, goesWith: 'collider' }],
  query: [Blade],
  start: (store) => new Cutting(store),
};
