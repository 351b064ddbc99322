import type { Command } from '../../simulation/protocol.ts';
import type { Feature } from '../../world/feature.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import { NodeTargets, parseTargets } from './description.ts';
import { type Pulls, targets } from './terms.ts';

/** The pulls follow from the description and the body, so they are not stored. */
function pullsOf(record: EntityRecord): Pulls | undefined {
  const { description, hostBody } = record;
  return description.targets && hostBody && parseTargets(record.input(description).member('targets'), hostBody.made);
}

function pull({ entity }: EntityRecord, pulls?: Pulls): Command[] {
  return pulls ? [{ type: 'control', term: targets.name, id: entity.id, value: pulls }] : [];
}

/** Force-limited springs from some of a soft body's nodes to places in the world. */
export const targetFeature: Feature = {
  key: 'targets',
  parts: [{ name: 'targets', component: NodeTargets, isEditedInPlace: true }],
  start: ({ channel }) => ({
    plan({ record, before, after, input, old, next }) {
      if (!next && after.targets && !before.targets) input.member('targets').fail('has no body to pull');
      if (!next || (before.targets === after.targets && !(next !== old && after.targets))) return undefined;
      const pulls = parseTargets(input.member('targets'), next.made);
      return { commit: () => next.isSimulated && channel.send(...pull(record, pulls)) };
    },
    bodyCommands: (record) => pull(record, pullsOf(record)),
    heldNodes: (record) => Array.from(pullsOf(record)?.limits ?? []).flatMap((limit, node) => (limit > 0 ? node : [])),
    load: (record) => void pullsOf(record),
  }),
};
