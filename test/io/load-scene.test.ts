import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { FileError, InputError, OverlapError } from '../../engine/errors.ts';
import { parseJson } from '../../engine/io/json.ts';
import { loadScene } from '../../engine/io/load-scene.ts';
import { spawnScene } from '../../engine/io/spawn-scene.ts';
import { boxMesh, torusMesh } from '../../engine/mesh/generators.ts';
import { openWorld, STRICT } from '../support/worlds.ts';
import { GMSH_2, POSITIONS, writeFiles } from './files.ts';

const sceneOf = (...meshes: unknown[]): string =>
  JSON.stringify({ version: 1, entities: meshes.map((mesh) => ({ deformableBody: { mesh } })) });

test('meshes are generated or left inline, and everything else is passed on', async () => {
  const inline = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], tetrahedra: [0, 1, 2, 3] };
  const entities = (box: unknown, ring: unknown): unknown[] => [
    { name: 'a', deformableBody: { mesh: box, contactMesh: ring, friction: 0.2 } },
    { collider: { shape: { type: 'mesh', mesh: ring } } },
    { collider: { shape: { type: 'plane' } } },
    {
      collider: {
        shape: { type: 'compound', parts: [{ shape: { type: 'box' } }, { shape: { type: 'mesh', mesh: box } }] },
      },
    },
    { sensor: { shape: { type: 'mesh', mesh: ring } } },
    { sensor: { shape: { type: 'compound', parts: [{ shape: { type: 'mesh', mesh: ring } }] } } },
    { deformableBody: { mesh: inline } },
  ];
  const world = { timeStep: 0.01 };
  const written = {
    version: 1,
    world,
    entities: entities({ generator: 'box', cells: 2 }, { generator: 'torus', cells: 2 }),
  };
  expect(await loadScene(writeFiles({ 'a.json': `\ufeff${JSON.stringify(written)}` }))).toEqual({
    world,
    entities: entities(boxMesh({ cells: 2 }), torusMesh({ cells: 2 })),
  });
});

test.each([String, pathToFileURL])('a mesh file is found from the scene, and read once (%#)', async (locate) => {
  const mesh = { file: '../meshes/50% #1.msh', units: 'cm' };
  const path = writeFiles({ 'scenes/a.json': sceneOf(mesh, mesh), 'meshes/50% #1.msh': GMSH_2 });
  const [first, second] = (await loadScene(locate(path))).entities.map((entity) => entity.deformableBody?.mesh);
  expect(first?.positions).toEqual(Float64Array.from(POSITIONS, (value) => value * 0.01));
  expect(second).toBe(first);
});

test('a scene from the network cannot name a local file', async () => {
  const local = pathToFileURL(writeFiles({ 'a.msh': GMSH_2 })).href;
  vi.stubGlobal('fetch', async () => new Response(sceneOf({ file: local })));
  onTestFinished(() => void vi.unstubAllGlobals());
  await expect(loadScene('https://scenes.invalid/a.json')).rejects.toThrow('only a local file may');
});

test.each<[string, typeof FileError | typeof InputError, string]>([
  ['{ "version": 2, "novelty": 1 }', FileError, 'it is a version 2 scene'],
  ['[]', FileError, 'a scene is an object'],
  ['{ "entities": [] }', InputError, 'version is missing; it must be 1'],
  ['{ "version": 1, "entites": [] }', InputError, "did you mean 'entities'?"],
  ['{ "version": 1, "entities": {} }', InputError, 'entities is an object; it must be an array'],
  ['{ "version": 1, "entities": [null] }', InputError, 'entities[0] is null'],
  ['{ "version": 1, "world": 3, "entities": [] }', InputError, 'world is 3'],
  [sceneOf('a.msh'), InputError, 'entities[0].deformableBody.mesh must be an object with a "file"'],
  [sceneOf({ generator: 'boxx' }), InputError, "did you mean 'box'?"],
  [
    sceneOf({ generator: 'box', size: [1, -1, 1] }),
    InputError,
    'a.json: entities[0].deformableBody.mesh.size[1] is -1',
  ],
  [sceneOf({ generator: 'box', file: 'a.msh' }), InputError, 'mesh.file is not an option'],
  [sceneOf({ file: 'a.msh', units: 'miles' }), InputError, 'mesh.units is "miles"'],
  [
    '{ "version": 1, "entities": [{ "sensor": { "shape": { "parts": [null, { "shape": { "mesh": 3 } }] } } }] }',
    InputError,
    'entities[0].sensor.shape.parts[1].shape.mesh must be an object',
  ],
  [sceneOf({ file: 'gone.msh' }), FileError, 'gone.msh: there is no such file'],
])('%s is refused', async (text, type, message) => {
  const loading = loadScene(writeFiles({ 'a.json': text }));
  await expect(loading).rejects.toThrow(type);
  await expect(loading).rejects.toThrow(message);
});

describe('spawnScene', () => {
  const post = { name: 'post', collider: { shape: { type: 'box', size: 0.1 } } };
  const at = (x: number) => ({ position: [x, 0, 0] });
  const pad = { name: 'pad', transform: at(0.11), deformableBody: { mesh: boxMesh({ cells: 1 }) } };
  const bob = {
    name: 'bob',
    transform: at(1),
    collider: { motion: 'dynamic', shape: { type: 'sphere', radius: 0.1 } },
  };
  const links = [
    { attachment: { body: 'pad', nodes: { near: 'post', distance: 0.02 } } },
    { attachment: { body: 'pad', nodes: [7], to: 'bob' } },
    { joint: { type: 'ball', body: 'bob', to: 'post' } },
    { sensor: { shape: { type: 'sphere' }, on: 'bob' } },
  ];

  test('gives each name its entity, and leaves the scene fit to be spawned again', async () => {
    const scene = { entities: [post, pad, bob, ...links] };
    // A link goes when a body that it holds on to does.
    for (const [removed, survivors] of [
      [0, [false, true, false, true]],
      [1, [false, false, true, true]],
      [2, [true, false, false, false]],
    ]) {
      const world = await openWorld('cpu');
      const entities = spawnScene(world, scene);
      expect(world.find('entities[3]')).toBe(entities[3]);
      expect(world.attachmentState(entities[3]).bonds).toBe(4);
      world.remove(entities[removed]);
      expect(entities.slice(3).map((entity) => world.has(entity))).toEqual(survivors);
    }
  });

  test.each([
    [[{ joint: { type: 'ball', body: 'bop' } }], 'joint.body', "names no entity; did you mean 'bob'?"],
    [[{ joint: { type: 'ball', body: 'bob', to: 'stranger' } }], 'joint.to', 'names no entity'],
    [[links[0], pad], 'attachment.body', 'listed later'],
    [[{ ...pad, attachment: { nodes: [0], to: 'pad' } }], 'attachment.to', 'is this entity'],
    [[pad, links[0], pad], 'attachment.body', 'names both entities[3] and entities[5]'],
    [
      [pad, { attachment: { body: 'pad', nodes: { near: 'bed', distance: 1 } } }],
      'attachment.nodes.near',
      'names no entity',
    ],
    [[{ sensor: { shape: { type: 'box' }, on: 0 } }], 'sensor.on', "must be an earlier entity's name"],
    [[{ joint: 'bob' }], 'joint', 'must be an object'],
    [[null], 'scene.entities[3]', 'must be an object'],
  ])('refuses a bad reference, and spawns nothing (%#)', async (more, field, problem) => {
    const world = await openWorld('cpu');
    const stranger = world.spawn({ ...post, name: 'stranger' });
    const spawning = () => spawnScene(world, { entities: [post, bob, links[2], ...more] });
    expect(spawning).toThrow(expect.objectContaining({ name: 'InputError', field }));
    expect(spawning).toThrow(problem);
    expect(['post', 'bob', 'pad', 'entities[2]', 'stranger'].flatMap((name) => world.find(name) ?? [])).toEqual([
      stranger,
    ]);
  });

  test('leaves room for another try after an overlap', async () => {
    const world = await openWorld('cpu', STRICT);
    expect(() => spawnScene(world, { entities: [post, pad, bob, ...links, { ...pad, name: 'twin' }] })).toThrow(
      OverlapError,
    );
    const [, body] = spawnScene(world, { entities: [post, pad] });
    await world.step();
    expect(world.state(body).velocity[1]).toBeLessThan(0);
  });
});

test('JSON is read as JSON.parse reads it', () => {
  const text = '{"a": [1, -2.5E+3, true, null, [], {}],\r\n\t"b\\"": "\\u00e9\\\\ ]", "__proto__": {"c": 1}}';
  expect(JSON.stringify(parseJson(Buffer.from(text), 'a.json'))).toBe(JSON.stringify(JSON.parse(text)));
});

test.each([
  ['{\n"a": [1,\n]}', 'line 3: JSON does not allow a comma before "]"'],
  ['{\n// why\n}', 'line 2: JSON does not allow comments'],
  ['{"a": 1,\n"a": 2}', 'line 2: the key "a" is given twice'],
  ['{"a": 1\n"b": 2}', 'line 2: expected "," or "}" but found "b"'],
  ['{\na: 1}', 'line 2: expected a key in double quotes'],
  ['[\nNaN]', 'line 2: expected a JSON value but found "NaN"'],
  ['["C:\\meshes"]', 'line 1: this string has a control character or a bad escape'],
  ['["open\n]', 'line 1: this string is not closed'],
  ['{"a":\n[1', 'line 2: expected "," or "]", but the file ends'],
  ['{} {}', 'line 1: expected the end of the file'],
  ['['.repeat(100), 'line 1: it is nested more than 64 deep'],
  [`${'{"a":'.repeat(65)}\n1${'}'.repeat(65)}`, 'line 2: it is nested more than 64 deep'],
  ['{"a": 1,\r\n}', 'line 2: JSON does not allow a comma before "}"'],
  ['[1, /* why */\n2]', 'line 1: JSON does not allow comments'],
  ['{"__proto__": 1, "b": {"b": 1},\r"\\u005f_proto__": 2}', 'line 2: the key "\\u005f_proto__" is given twice'],
  ['{"a" = 1}', 'line 1: expected ":" but found "="'],
  ['[1,\n2mm]', 'line 2: expected a JSON value but found "2mm"'],
  ['[-Infinity]', 'line 1: expected a JSON value but found "-Infinity"'],
  ['{"a": 1,\n\n', 'line 1: expected a key in double quotes, but the file ends'],
  ['', 'line 1: expected a JSON value, but the file ends'],
])('bad JSON is refused with its line (%#)', (text, message) => {
  expect(() => parseJson(Buffer.from(text), 'a.json')).toThrow(`a.json, ${message}`);
});
