import type { Input, Limits } from '../check.ts';
import { PLACES, parseFrame } from '../world/parse/controls.ts';
import type { Guidance } from './devices/device.ts';
import { FiveBar } from './devices/five-bar.ts';
import type { DriverSettings } from './devices/open.ts';
import { parseProfile } from './devices/profile.ts';
import { POSE_COLUMNS } from './devices/replay.ts';
import type { TwoDiySettings } from './devices/two-diy.ts';
import { readColumns } from './log.ts';
import type { StylusSettings } from './messages.ts';
import type { EffectSettings } from './servo/effects.ts';

export const STYLUS_FIELDS = ['workspace', 'profile', 'clutch', 'clutchButton', 'passivity'] as const;

const POSITIVE = { above: 0, most: 1e9 };
const NOT_NEGATIVE = { least: 0, most: 1e9 };

export function parseStylus(input: Input): Required<Pick<StylusSettings, 'workspace'>> & StylusSettings {
  const workspace = input.member('workspace').or({});
  const { scale, forceScale } = workspace.members('position', 'rotation', 'scale', 'forceScale');
  return {
    workspace: {
      ...parseFrame(workspace),
      scale: scale.or(1).number({ least: 1e-6, most: 1e3 }),
      forceScale: forceScale.or(1).number({ least: 1e-6, most: 1e6 }),
    },
    profile: parseProfile(input.member('profile').or({})),
    clutch: input.member('clutch').or(false).boolean(),
    clutchButton: input.member('clutchButton').optional((bit) => bit.number({ whole: true, least: 0, most: 30 })),
    passivity: input.member('passivity').or(true).boolean(),
  };
}

export function parseGuidance(input: Input): Guidance {
  const { position, rotation, buttons } = input.members('position', 'rotation', 'buttons');
  return {
    position: position.optional((given) => given.vector(PLACES)),
    rotation: rotation.optional((given) => given.quaternion()),
    buttons: buttons.optional((given) => given.number({ whole: true, least: 0, below: 2 ** 31 })),
  };
}

export function parseEffect(input: Input): EffectSettings {
  const type = input.member('type').oneOf('spring', 'damper', 'wall', 'module');
  if (type === 'module') return parseModule(input);
  if (type === 'damper') return { type, damping: input.members('type', 'damping').damping.or(1).number(NOT_NEGATIVE) };
  const position = input.member('position').or([0, 0, 0]).vector(PLACES);
  if (type === 'spring') {
    const { stiffness } = input.members('type', 'position', 'stiffness');
    return { type, position, stiffness: stiffness.or(100).number(NOT_NEGATIVE) };
  }
  const { normal, stiffness } = input.members('type', 'position', 'normal', 'stiffness');
  return {
    type,
    position,
    normal: normal.or([0, 1, 0]).direction(),
    stiffness: stiffness.or(500).number(NOT_NEGATIVE),
  };
}

export function parseDriver(input: Input): DriverSettings {
  const type = input.member('type').oneOf('inverse3', '2diy', 'simulated', 'pointer', 'replay', 'module');
  switch (type) {
    case 'inverse3': {
      const fields = ['url', 'id', 'gripId', 'forceField', 'center'] as const;
      const { url, id, gripId, forceField, center } = input.members('type', ...fields);
      const address = url.or('ws://localhost:10001').text();
      if (!/^wss?:\/\//.test(address) || !URL.canParse(address)) url.expected("an address that starts with 'ws://'");
      return {
        type,
        url: address,
        id: id.optional((given) => given.text()),
        gripId: gripId.optional((given) => given.text()),
        forceField: forceField.or('both').oneOf('vector', 'values', 'both'),
        center: center.optional((given) => given.vector({ least: -1, most: 1 })),
      };
    }
    case '2diy':
      return { type, ...parseTwoDiy(input) };
    case 'simulated': {
      const given = input.members('type', 'mass', 'damping', 'handStiffness', 'handDamping', 'resolution', 'delay');
      return {
        type,
        mass: given.mass.or(0.2).number(POSITIVE),
        damping: given.damping.or(0.5).number(NOT_NEGATIVE),
        handStiffness: given.handStiffness.or(200).number(NOT_NEGATIVE),
        handDamping: given.handDamping.or(3).number(NOT_NEGATIVE),
        resolution: given.resolution.or(2e-5).number({ least: 0, most: 0.01 }),
        delay: given.delay.or(0.001).number({ least: 0, most: 0.05 }),
      };
    }
    case 'pointer':
      input.members('type');
      return { type };
    case 'replay': {
      const { log, device } = input.members('type', 'log', 'device');
      return { type, poses: readColumns(log, device, POSE_COLUMNS) };
    }
    case 'module':
      return parseModule(input);
  }
}

function parseTwoDiy(input: Input): TwoDiySettings {
  const given = input.members(
    ...(['type', 'usbVendorId', 'usbProductId', 'index', 'armLength', 'linkLength', 'motorSpacing'] as const),
    ...(['ports', 'directions', 'offsets', 'countsPerTurn', 'torqueScale'] as const),
  );
  const whole = (field: Input): number | undefined => field.optional((it) => it.number({ whole: true, least: 0 }));
  const pair = <Item>(field: Input, read: (item: Input) => Item): [Item, Item] => {
    const items = field.items();
    return items.length === 2 ? [read(items[0]), read(items[1])] : field.expected('an array of 2, one for each joint');
  };
  const numbers = (field: Input, limits: Limits): [number, number] => pair(field, (item) => item.number(limits));
  const settings: TwoDiySettings = {
    usbVendorId: whole(given.usbVendorId),
    usbProductId: whole(given.usbProductId),
    index: whole(given.index),
    armLength: given.armLength.or(0.05).number({ above: 0, most: 1 }),
    linkLength: given.linkLength.or(0.07).number({ above: 0, most: 1 }),
    motorSpacing: given.motorSpacing.or(0.02).number({ least: 0, most: 1 }),
    ports: numbers(given.ports.or([1, 2]), { whole: true, least: 1, most: 4 }),
    directions: pair(given.directions.or(['cw', 'cw']), (item) => item.oneOf('cw', 'ccw')),
    offsets: numbers(given.offsets.or([180, 0]), { least: -360, most: 360 }),
    countsPerTurn: given.countsPerTurn.or(13824).number(POSITIVE),
    torqueScale: given.torqueScale.or(0.1).number({ above: 0, most: 1 }),
  };
  if (settings.ports[0] === settings.ports[1]) given.ports.fail('names one port twice; give each joint its own');
  const linkage = new FiveBar(settings.armLength, settings.linkLength, settings.motorSpacing);
  linkage.place(settings.offsets);
  if (!Number.isFinite(linkage.x)) given.offsets.fail('put the elbows where the links cannot meet; check the lengths');
  return settings;
}

function parseModule(input: Input): { type: 'module'; url: string; parameters: object } {
  const { url, parameters } = input.members('type', 'url', 'parameters');
  const address = url.value instanceof URL ? url.value.href : url.text();
  // A bundler gives an asset's address from the page's root, and the worker's own may lie elsewhere.
  const base = globalThis.document?.baseURI;
  if (!URL.canParse(address, base)) url.expected("absolute, as from new URL('./mine.js', import.meta.url)");
  parameters.or({}).member('');
  try {
    return { type: 'module', url: new URL(address, base).href, parameters: structuredClone(parameters.value ?? {}) };
  } catch {
    return parameters.fail('cannot be sent to another thread; give plain data, without functions');
  }
}
