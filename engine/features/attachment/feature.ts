import type { Input } from '../../check.ts';
import type { Blends } from '../../mesh/embedding.ts';
import type { Feature } from '../../world/feature.ts';
import type { Lookup } from '../../world/hooks.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import { PLACES } from '../../world/parse/controls.ts';
import { loadEnds, numbersOf } from '../../world/snapshot/checks.ts';
import { isSame } from '../../world/values.ts';
import { type Bonds, renumberBonds } from './bonds.ts';
import { ATTACHMENT_SETTINGS, Attachment, AttachmentState } from './description.ts';
import { attachmentOf, HostAttachment } from './host-attachment.ts';
import { findBonds } from './parse.ts';

export const attachmentFeature: Feature = {
  key: 'attachment',
  parts: [{ name: 'attachment', component: Attachment, standsAlone: true }],
  output: AttachmentState,
  start: (store) => ({
    plan({ record, before, after, input, find }) {
      if (isSame(before.attachment, after.attachment) && !before.disabled === !after.disabled) return undefined;
      const kept =
        isSame(before.attachment, after.attachment, Object.keys(ATTACHMENT_SETTINGS)) && attachmentOf(record);
      const next =
        after.attachment &&
        new HostAttachment(record, after, kept || findBonds(record, input.member('attachment'), find));
      return { commit: () => store.setLink(record, 'attachment', next) };
    },
    output: (record) => attachmentOf(record)?.state,
    save: (record) => saveAttachment(attachmentOf(record)),
    load(record, saved, lookup) {
      if (record.description.attachment) store.loadLink(loadAttachment(record, saved, lookup));
    },
  }),
};

function saveAttachment(attachment?: HostAttachment): unknown {
  if (!attachment) return undefined;
  const { body, to, state, energy } = attachment;
  const [own, others] = [body, to].map((end) => end?.hostBody?.made.soft?.shape.ordering.order);
  const bonds = renumberBonds(attachment.bonds, own, others);
  return structuredClone({ body: body.key, to: to?.key, bonds, force: state.force, energy });
}

function loadAttachment(record: EntityRecord, saved: Input, lookup: Lookup): HostAttachment {
  const { body, to } = loadEnds(saved, record.description.attachment, lookup);
  const stored = saved.member('bonds');
  const lengths = stored.member('lengths').numbers({ least: 0, most: PLACES.most });
  const count = lengths.length;
  if (count === 0 || !body.hostBody.made.soft) saved.fail('holds no soft body');
  const blendsOf = (end: Input, { nodeIndices }: HostBody): Blends => {
    const nodes = numbersOf(end.member('nodes'), 4 * count, { whole: true, least: 0, below: nodeIndices.length });
    return { nodes: Uint32Array.from(nodes), weights: numbersOf(end.member('weights'), 4 * count) };
  };
  const given: Bonds = {
    from: blendsOf(stored.member('from'), body.hostBody),
    to: to?.hostBody.made.soft ? blendsOf(stored.member('to'), to.hostBody) : numbersOf(stored.member('to'), 3 * count),
    lengths,
    intact: Uint8Array.from(numbersOf(stored.member('intact'), count, { whole: true, least: 0, most: 1 })),
  };
  const bonds = renumberBonds(given, body.hostBody.nodeIndices, to?.hostBody.nodeIndices);
  const attachment = new HostAttachment(record, record.description, { body, to, bonds });
  attachment.state.force = saved.member('force').vector();
  attachment.energy = saved.member('energy').number();
  return attachment;
}
