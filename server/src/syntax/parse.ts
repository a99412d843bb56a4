import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import { readAnnotations } from './annotations/parser.ts';
import type { Annotation, Item, SourceUnit } from './ast/index.ts';
import { GrammarTree } from './grammar.ts';
import type { Preprocessed } from './preprocess/result.ts';
import { readItems } from './reader/items.ts';
import { Reader } from './reader/reader.ts';
import { ParseError } from './token-stream.ts';

/** Never fails. With the tree of the file's previous text, tree-sitter parses only what changed. */
export function parseSource(file: string, preprocessed: Preprocessed, keptTree?: GrammarTree): SourceUnit {
  const grammar = keptTree ?? new GrammarTree();
  const reader = new Reader(preprocessed, grammar);
  const annotations: Annotation[] = [];
  let items: readonly Item[] = [];
  const refusals: Diagnostic[] = [];
  try {
    grammar.update(preprocessed.output.text);
    items = readItems(reader, { kind: 'file', annotations });
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    refusals.push(diagnostic(error.code, error.span, error.message));
  } finally {
    if (!keptTree) grammar.dispose();
  }
  return {
    file,
    items,
    annotations,
    asides: reader.stream.asides,
    diagnostics: [...preprocessed.diagnostics, ...reader.diagnostics, ...refusals],
  };
}

export function parseSidecar(file: string, preprocessed: Preprocessed): SourceUnit {
  const { annotations, diagnostics } = readAnnotations(preprocessed.output, 'sidecar');
  for (const { raw } of preprocessed.comments) {
    diagnostics.push(
      diagnostic('bad-annotation', raw.span, 'In a sidecar, write this as a block outside any comment.'),
    );
  }
  return {
    file,
    items: [],
    asides: [],
    annotations:
      preprocessed.damage.length > 0 ? annotations.map((block) => ({ ...block, hasErrors: true })) : annotations,
    diagnostics: [...preprocessed.diagnostics, ...diagnostics],
  };
}
