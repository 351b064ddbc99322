import { type JSONVisitor, printParseErrorCode, visit } from 'jsonc-parser';
import { FileError } from '../errors.ts';
import { asUtf8, quote, textOf } from './scanning/text.ts';

const MOST_DEPTH = 64;
/** The longest string that every JavaScript engine can make, roughly. */
const LONGEST_TEXT = 500_000_000;

/** Reads JSON. Unlike `JSON.parse`, it says on which line a fault lies, and refuses a key that is given twice. */
export function parseJson(bytes: Uint8Array, file: string): unknown {
  if (bytes.length > LONGEST_TEXT) throw new FileError(file, `it is longer than JSON's limit of ${LONGEST_TEXT} bytes`);
  const text = textOf(asUtf8(bytes));
  /** The keys so far of each open object, and `undefined` for each open array. */
  const open: (Set<string> | undefined)[] = [];
  let keyEnd = -1;

  function fail(problem: string, offset: number): never {
    throw new FileError(file, problem, text.slice(0, offset).split(/\r\n?|\n/).length);
  }

  function enter(offset: number, keys?: Set<string>): void {
    if (open.push(keys) > MOST_DEPTH + 1) fail(`it is nested more than ${MOST_DEPTH} deep`, offset);
  }

  // Where the file ends, the parser closes whatever is open with a token of no length.
  const leave = (_offset: number, length: number): unknown => length > 0 && open.pop();
  const visitor: JSONVisitor = {
    onObjectBegin: (offset) => enter(offset, new Set()),
    onArrayBegin: (offset) => enter(offset),
    onLiteralValue: (_value, offset) => open.length > MOST_DEPTH && enter(offset),
    onObjectEnd: leave,
    onArrayEnd: leave,
    onObjectProperty(key, offset, length) {
      keyEnd = offset + length;
      if (open.at(-1)?.has(key)) fail(`the key ${text.slice(offset, keyEnd)} is given twice`, offset);
      open.at(-1)?.add(key);
    },
    onError(code, offset) {
      const name = printParseErrorCode(code);
      if (name === 'UnexpectedEndOfString') fail('this string is not closed on its line', offset);
      if (/Character|Unicode/.test(name))
        fail('this string has a control character or a bad escape; write / in paths', offset);
      // The parser reads a bad number, such as 01 or 2mm, as two words.
      while (offset > 0 && /[\w.+-]{2}/.test(text.slice(offset - 1, offset + 1))) offset--;
      const [found] = /^("[^"]*"?|[^\s"{}[\],:]+|.)/s.exec(text.slice(offset, offset + 61)) ?? [''];
      const before = text.slice(0, offset).trimEnd();
      const [mark, closing] = [before.slice(-1), open.at(-1) ? '}' : ']'];
      // Its error for a stray word does not say what belongs there, but the mark before the word does.
      let wanted = open.length > 0 ? `"," or "${closing}"` : 'the end of the file';
      if (before.length === keyEnd) wanted = '":"';
      else if ('{[,:'.includes(mark))
        wanted = closing === '}' && mark !== ':' ? 'a key in double quotes' : 'a JSON value';
      if (found === '') fail(`expected ${wanted}, but the file ends`, before.length);
      if (/^[/#]/.test(found)) fail('JSON does not allow comments', offset);
      if (mark === ',' && found === closing) fail(`JSON does not allow a comma before "${closing}"`, offset);
      fail(`expected ${wanted} but found ${found[0] === '"' ? found : quote(found)}`, offset);
    },
  };
  visit(text, visitor, { disallowComments: true });
  // The package's own `parse` would take a key "__proto__" for the prototype.
  return JSON.parse(text);
}
