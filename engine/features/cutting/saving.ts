import { Input, type Limits } from '../../check.ts';
import type { BodyRecord } from '../../world/inspect.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { PLACES } from '../../world/parse/controls.ts';
import type { Incision } from './incision.ts';
import { isCuttable } from './operation.ts';
import { parseBlade } from './parse.ts';

/** `body` is a key. */
export type SavedIncision = Incision & { body: number };

export function saveIncisions({ blades }: EntityStore, record: EntityRecord): SavedIncision[] | undefined {
  if (!record.description.blade) return undefined;
  return blades.incisionsOf(record).map(({ body, incision }) => ({ ...structuredClone(incision), body: body.key }));
}

export function reviveBlade(
  { blades }: EntityStore,
  record: EntityRecord,
  saved: unknown,
  at: (key: unknown) => EntityRecord,
): void {
  blades.set(record, parseBlade(record.input(record.description)));
  for (const input of new Input(saved, record.label, 'incisions').items()) {
    const found = at(input.member('body').value);
    const body = isCuttable(found) ? found : input.member('body').expected('a solid or a membrane');
    const four = (given: Input, limits: Limits): number[] => {
      const values = [...given.numbers(limits)];
      return values.length === 4 ? values : given.expected('four numbers');
    };
    const grips = input.member('grips').items();
    blades.open(record as BodyRecord, body, {
      lead: input.member('lead').vector({ least: -2, most: 2 }),
      heading: input.member('heading').vector({ least: -2, most: 2 }),
      front: input
        .member('front')
        .items()
        .map((point) => (point.value === null ? null : point.vector(PLACES))),
      grips: grips.map((grip) => ({
        nodes: four(grip.member('nodes'), { whole: true, least: 0, below: body.hostBody.nodeIndices.length }),
        weights: four(grip.member('weights'), PLACES),
      })),
      load: input.member('load').number({ least: 0, most: 1 }),
    });
  }
}
