import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SourceText } from '../../src/base/source.ts';

test('positions and offsets agree for every line ending', () => {
  const source = new SourceText('a.v', 'ab\r\ncd\ref\ng');
  assert.deepEqual(source.positionAt(5), { line: 1, character: 1 });
  assert.deepEqual(source.positionAt(10), { line: 3, character: 0 });
  assert.equal(source.offsetAt({ line: 2, character: 99 }), 9);
  assert.equal(source.lineText(0), 'ab');
});
