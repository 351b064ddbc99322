import { load } from '../platform.ts';

export async function loadDefault<Export>(url: string): Promise<Export> {
  const { default: found } = await load<{ default?: Export }>(url);
  if (typeof found !== 'function') throw new Error('its module has no function as its default export');
  return found;
}
