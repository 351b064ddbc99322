import { expect, test } from 'vitest';
import { branchOut } from '../../engine/collision/branches.ts';
import { carriersOf } from '../../engine/collision/carriers.ts';
import { seeded } from '../support/random.ts';

test('points and edges go with a triangle or a loose edge that they are part of', () => {
  // Six points, a triangle's three edges, a loose edge, a repeated edge, and the triangle.
  const points = [0, 1, 2, 3, 4, 5].flatMap((point) => [point, point, point]);
  const corners = Uint32Array.of(...points, 0, 1, 1, 0, 1, 1, 1, 2, 2, 2, 0, 0, 3, 4, 4, 0, 1, 2);
  const kinds = Uint32Array.of(0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2);
  expect([...carriersOf({ kinds, corners }, 6)]).toEqual([11, 11, 11, 10, 10, 5, 6, 11, 11, 11, 10, 11]);
});

test.each([
  ['scattered', 1],
  ['coincident', 0],
])('a tree over 30,000 %s items has full leaves, and no branch is fitted from many others', (_, spread) => {
  const items = Uint32Array.from({ length: 30000 }, (_, item) => item);
  const { nexts, tiers, leaves } = branchOut(items, Float32Array.from(seeded(0).vector(spread, 3 * items.length)));
  const sizes = nexts.map(() => 0);
  for (const leaf of leaves) sizes[leaf]++;
  expect(sizes).toEqual(tiers.map((tier) => (tier === 0 ? 8 : 0)));
  for (const [branch, tier] of tiers.entries()) {
    let sources = 0;
    for (let below = branch + 1; below < nexts[branch]; below = tiers[below] === tier ? below + 1 : nexts[below])
      if (tiers[below] < tier) sources++;
    expect(sources).toBeLessThanOrEqual(16);
  }
});
