import { type Diagnostic, type DiagnosticCode, diagnostic, InputError } from '../../base/diagnostic.ts';
import { SourceText, type Span } from '../../base/source.ts';
import type { NetType } from '../ast/index.ts';
import { parseExpression } from '../expression-parser.ts';
import { netTypes } from '../keywords.ts';
import { matchEnd, sliceRawText, stringPattern } from '../lexer.ts';
import { readingLimits } from '../limits.ts';
import { ParseError } from '../token-stream.ts';
import { Conditions, conditionHolds } from './conditions.ts';
import {
  conditionDirectives,
  directiveNames,
  encryptedText,
  ignoredDirectiveEnd,
  isUvmHeader,
  standInMacro,
} from './directives.ts';
import { argumentFault, type Macro, type Range, readDefinition, splitArguments, substitute } from './macros.ts';
import { MappedText, MappedTextBuilder } from './mapped-text.ts';
import type { MacroUse, Preprocessed, PreprocessorHost, SpecialComment } from './result.ts';
import { specialCommentAt, translationPragma } from './special-comments.ts';

const stringLiteral = new RegExp(stringPattern, 'y');

/** The state of the scan of one file, macro body or comment. */
interface Scan {
  readonly input: MappedText;
  readonly conditions: Conditions;
  /** Between the two `` `" `` of a macro body. */
  isQuoting: boolean;
  inactiveFrom: number;
}

class Preprocessor {
  private output: MappedTextBuilder;
  private readonly comments: SpecialComment[] = [];
  private readonly definitions: Macro[] = [];
  private readonly finalMacros = new Map<string, Macro | undefined>();
  private readonly macroUses: MacroUse[] = [];
  private readonly includes: { span: Span; file: string }[] = [];
  private readonly inactiveRegions: Span[] = [];
  private readonly netTypeChanges: { at: number; netType: NetType | 'none' }[] = [];
  private damage: number[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  private readonly sources = new Map<string, SourceText>();
  private translateOff: { readonly span: Span; hasAssertion: boolean } | undefined;
  private inheritsMacros = true;
  private macroDepth = 0;
  private includeDepth = 0;
  /** What a macro or include adds on its way past a limit is not worth parsing. */
  private lengthBeforeExpansion = 0;
  private expansions = 0;
  private expandedCharacters = 0;

  constructor(
    private readonly source: SourceText,
    private readonly host: PreprocessorHost,
  ) {
    this.output = new MappedTextBuilder({ file: source.file, start: 0, end: 0 });
  }

  run(): Preprocessed {
    const main = this.output;
    try {
      this.scanFile(this.source);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      this.output = main;
      main.truncate(this.lengthBeforeExpansion);
      this.damage = this.damage.filter((at) => at < main.length);
      this.report(error.code, error.span, error.message);
    }
    if (this.translateOff) {
      this.report('syntax-error', this.translateOff.span, 'This `translate_off` has no `translate_on`.');
    }
    const { comments, definitions, finalMacros, macroUses, includes, inactiveRegions } = this;
    const { netTypeChanges, damage, diagnostics } = this;
    const records = { comments, definitions, finalMacros, macroUses, includes, inactiveRegions };
    return { output: main.build(), ...records, netTypeChanges, damage, diagnostics };
  }

  private report(code: DiagnosticCode, span: Span, message: string): void {
    if (this.diagnostics.length < readingLimits.errorsPerFile) this.diagnostics.push(diagnostic(code, span, message));
    this.damage.push(this.output.length);
  }

  private scanFile(source: SourceText): void {
    this.sources.set(source.file, source);
    this.scan(MappedText.at(source.file, 0, source.text));
  }

  private scan(input: MappedText): void {
    const scan: Scan = { input, conditions: new Conditions(), isQuoting: false, inactiveFrom: 0 };
    const special = /["`\\]|\/[/*]/g;
    let copied = 0;
    for (let match = special.exec(input.text); match; match = special.exec(input.text)) {
      const { index } = match;
      if (match[0] === '"') special.lastIndex = Math.max(index + 1, matchEnd(stringLiteral, input.text, index));
      else if (match[0] === '\\') special.lastIndex = matchEnd(/\\[^\s`]*/y, input.text, index);
      else if (match[0] === '`' || !scan.isQuoting) {
        this.emit(scan, copied, index);
        if (this.macroDepth + this.includeDepth === 0) this.lengthBeforeExpansion = this.output.length;
        copied = match[0] === '`' ? this.backtick(scan, index) : this.comment(scan, index);
        special.lastIndex = copied;
      }
    }
    this.emit(scan, copied, input.text.length);
    const { unclosed } = scan.conditions;
    if (unclosed) this.report('syntax-error', unclosed, 'This condition has no `endif.');
  }

  private emit({ input, conditions }: Scan, start: number, end: number): void {
    if (conditions.isActive && !this.translateOff) {
      this.output.copy(input, start, end);
      return;
    }
    this.output.blank(input, start, end);
    if (conditions.isActive && this.translateOff && /\b(?:assert|assume|cover)\b/.test(input.text.slice(start, end))) {
      this.translateOff.hasAssertion = true;
    }
  }

  private comment(scan: Scan, start: number): number {
    const { input } = scan;
    const isLine = input.text[start + 1] === '/';
    let end = isLine ? matchEnd(/[^\r\n]*/y, input.text, start) : input.text.indexOf('*/', start + 2) + 2;
    if (end < start + 2) {
      this.report('syntax-error', input.spanOf(start, start + 2), 'This comment has no `*/`.');
      end = input.text.length;
    } else if (scan.conditions.isActive) {
      const pragma = translationPragma(input.text.slice(start, end));
      if (pragma) this.switchTranslation(pragma, input.spanOf(start, end));
      // Annotations are for Weft alone, so hiding them from synthesis does not hide them.
      const special = specialCommentAt(input, start, end);
      if (special)
        this.comments.push({ kind: special.kind, at: this.output.length, raw: this.expandApart(special.content) });
      end = special?.end ?? end;
    }
    this.output.blank(input, start, end);
    return end;
  }

  private switchTranslation(pragma: 'on' | 'off', span: Span): void {
    if (pragma === 'off') this.translateOff ??= { span, hasAssertion: false };
    if (pragma === 'off' || !this.translateOff) return;
    const opening = this.translateOff.span;
    if (opening.file === span.file && opening.end <= span.start)
      this.inactiveRegions.push({ ...span, start: opening.end, end: span.start });
    if (this.translateOff.hasAssertion) {
      this.diagnostics.push(
        diagnostic('skipped-assertion', opening, 'Weft does not check the assertions between here and `translate_on`.'),
      );
    }
    this.translateOff = undefined;
  }

  /** Preprocesses text that is no part of the main output. */
  private expandApart(input: MappedText): MappedText {
    const { output, translateOff } = this;
    const errors = this.damage.length;
    const apart = new MappedTextBuilder(input.span);
    this.output = apart;
    this.translateOff = undefined;
    this.within('macroDepth', input.span, () => this.scan(input));
    this.output = output;
    this.translateOff = translateOff;
    this.damage.fill(output.length, errors);
    return apart.build();
  }

  private within(depth: 'macroDepth' | 'includeDepth', span: Span, action: () => void): void {
    if (++this[depth] > readingLimits[depth]) {
      const what = depth === 'macroDepth' ? 'Macros' : 'Includes';
      const message = `${what} are nested more than ${readingLimits[depth]} deep here, which is Weft's limit. Does one use itself?`;
      throw new ParseError(message, span, 'limit-exceeded');
    }
    action();
    this[depth]--;
  }

  /** Returns the offset after the directive or macro use. */
  private backtick(scan: Scan, start: number): number {
    const { input, conditions } = scan;
    const end = matchEnd(/`(?:[A-Za-z_][\w$]*|\\`"|\\\S+|["`])?/y, input.text, start);
    const name = input.text.slice(start + 1, end);
    const range = { start, end };
    try {
      if (conditionDirectives.has(name)) return this.skip(input, start, this.condition(scan, name, range));
      if (!conditions.isActive) {
        // The body of an inactive definition may hold half of a condition.
        return this.skip(input, start, name === 'define' ? matchEnd(/(?:\\\r?\n|[^\r\n])*/y, input.text, end) : end);
      }
      if (name === '"') scan.isQuoting = !scan.isQuoting;
      if (name === '"' || name === '\\`"') this.output.invent(name === '"' ? '"' : '\\"', input.spanOf(start, end));
      if (name === '"' || name === '\\`"' || name === '`') return end;
      return directiveNames.has(name) ? this.directive(scan, name, range) : this.expand(scan, name, range);
    } catch (error) {
      if (!(error instanceof ParseError) || error.code === 'limit-exceeded') throw error;
      this.report(error.code, error.span, error.message);
      return this.skip(input, start, end);
    }
  }

  private skip(input: MappedText, start: number, end: number): number {
    this.output.blank(input, start, end);
    return end;
  }

  private nameAfter(input: MappedText, directive: Range): Range {
    const start = matchEnd(/(?:[ \t]|\\\r?\n|\/\*.*?\*\/)*/y, input.text, directive.end);
    const end = matchEnd(/[A-Za-z_][\w$]*|\\\S+/y, input.text, start);
    if (end < 0)
      throw new ParseError('Expected a name after this directive.', input.spanOf(directive.start, directive.end));
    return { start, end };
  }

  private macroNamed(name: string): Macro | undefined {
    if (this.finalMacros.has(name)) return this.finalMacros.get(name);
    return this.inheritsMacros ? this.host.inheritedMacro(name) : undefined;
  }

  private noteUse(input: MappedText, { start, end }: Range, macro: Macro | undefined): void {
    const span = input.spellingOf(start, end) ?? input.spanOf(start, end);
    this.macroUses.push({ name: input.text.slice(start, end), span, macro });
  }

  private condition(scan: Scan, name: string, directive: Range): number {
    const { input, conditions } = scan;
    const span = input.spanOf(directive.start, directive.end);
    const wasActive = conditions.isActive;
    const test = name === 'else' || name === 'endif' ? undefined : this.readTest(input, directive);
    if (name === 'endif') conditions.close(span);
    else if (!test || name === 'elsif') conditions.branch(span, test?.holds);
    else conditions.open(span, () => test.holds() === (name === 'ifdef'));
    const end = test?.end ?? directive.end;
    if (wasActive && !conditions.isActive) scan.inactiveFrom = end;
    if (!wasActive && conditions.isActive && this.macroDepth === 0) {
      this.inactiveRegions.push(input.spanOf(scan.inactiveFrom, directive.start));
    }
    return end;
  }

  private readTest(input: MappedText, directive: Range): { holds: () => boolean; end: number } {
    const isDefined = (name: string): boolean => this.macroNamed(name) !== undefined;
    const open = matchEnd(/[ \t]*\(/y, input.text, directive.end);
    if (open >= 0) {
      const { end } = splitArguments(input, open - 1);
      const parsed = parseExpression(sliceRawText(input, open - 1, end));
      if ('error' in parsed) throw new ParseError(parsed.error.message, parsed.error.span);
      return { holds: () => conditionHolds(parsed.expression, isDefined), end };
    }
    const range = this.nameAfter(input, directive);
    const macro = this.macroNamed(input.text.slice(range.start, range.end));
    this.noteUse(input, range, macro);
    return { holds: () => macro !== undefined, end: range.end };
  }

  private directive(scan: Scan, name: string, range: Range): number {
    const { input } = scan;
    const encryptedEnd = matchEnd(encryptedText, input.text, range.start);
    if (encryptedEnd >= 0) {
      this.report('unsupported', input.spanOf(range.start, range.end), 'Weft cannot read encrypted text.');
      return this.skip(input, range.start, encryptedEnd);
    }
    const ignoredEnd = ignoredDirectiveEnd(input, name, range, (span, message) =>
      this.diagnostics.push(diagnostic('syntax-error', span, message)),
    );
    if (ignoredEnd !== undefined) return this.skip(input, range.start, ignoredEnd);
    if (name === 'include') return this.include(input, range);
    if (name === 'define' || name === 'undef' || name === 'default_nettype') {
      return this.skip(input, range.start, this.namedDirective(input, name, this.nameAfter(input, range)));
    }
    if (name === 'resetall') this.netTypeChanges.push({ at: this.output.length, netType: 'wire' });
    else if (name === 'undefineall') {
      for (const defined of this.finalMacros.keys()) this.finalMacros.set(defined, undefined);
      this.inheritsMacros = false;
    } else {
      const use = input.spanOf(range.start, range.end);
      const line = (this.sources.get(use.file) ?? new SourceText('', '')).positionAt(use.end).line + 1;
      this.output.invent(name === '__LINE__' ? String(line) : JSON.stringify(use.file), use);
      return range.end;
    }
    return this.skip(input, range.start, range.end);
  }

  private namedDirective(input: MappedText, directive: string, range: Range): number {
    const name = input.text.slice(range.start, range.end);
    const span = input.spanOf(range.start, range.end);
    if (directive === 'default_nettype') {
      if (name !== 'none' && !netTypes.has(name as NetType))
        throw new ParseError('Expected a net type or `none`.', span);
      this.netTypeChanges.push({ at: this.output.length, netType: name as NetType | 'none' });
      return range.end;
    }
    if (directive === 'undef') {
      this.noteUse(input, range, this.macroNamed(name));
      this.finalMacros.set(name, undefined);
      return range.end;
    }
    const { macro, end } = readDefinition(input, range);
    if (directiveNames.has(name))
      this.report('syntax-error', span, `\`${name}\` is a directive, and cannot be redefined.`);
    this.definitions.push(macro);
    this.finalMacros.set(name, macro);
    return end;
  }

  private include(input: MappedText, directive: Range): number {
    const start = matchEnd(/\s*/y, input.text, directive.end);
    const end = matchEnd(/"[^"\r\n]*"|<[^>\r\n]*>|`"[^\r\n]*?`"|`\w+(?:\([^\r\n]*\))?/y, input.text, start);
    if (end < 0)
      throw new ParseError(
        'Expected a file name in quotes after `include.',
        input.spanOf(directive.start, directive.end),
      );
    const span = input.spanOf(start, end);
    const written = new MappedTextBuilder(span);
    written.copy(input, start, end);
    const path = (input.text[start] === '`' ? this.expandApart(written.build()) : written.build()).text
      .trim()
      .slice(1, -1);
    this.output.blank(input, directive.start, end);
    try {
      const source = this.host.include(path, span.file);
      if (source) {
        this.includes.push({ span, file: source.file });
        this.charge(source.text.length, span);
        this.within('includeDepth', span, () => this.scanFile(source));
        this.output.blank(input, end - 1, end);
      } else if (!this.translateOff && !isUvmHeader(path) && path !== '/dev/null') {
        const advice = 'Name its folder with `-I`, or under `includeDirectories` in weft.json.';
        this.report('missing-file', span, `Cannot find the included file "${path}". ${advice}`);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.report('missing-file', span, error.message);
    }
    return end;
  }

  private expand({ input }: Scan, name: string, range: Range): number {
    const { start } = range;
    if (name === '')
      throw new ParseError('Expected a directive or a macro name after this backtick.', input.spanOf(start, range.end));
    const macro = this.macroNamed(name) ?? (this.finalMacros.has(name) ? undefined : this.host.strayMacro(name));
    this.noteUse(input, { start: start + 1, end: range.end }, macro);
    const open = matchEnd(macro ? /\s*\(/y : /[ \t]*\(/y, input.text, range.end);
    const list = open >= 0 && (!macro || macro.parameters) ? splitArguments(input, open - 1) : undefined;
    const end = list?.end ?? range.end;
    const use = input.spanOf(start, end);
    if (!macro) {
      const standIn = standInMacro(name);
      if (standIn) {
        if (!this.translateOff) this.output.invent(standIn, use);
        return end;
      }
      const advice = 'Include the file that defines it, or define it with `-D` or under `defines` in weft.json.';
      if (!this.translateOff)
        this.report(
          'undefined-macro',
          input.spanOf(start, range.end),
          `The macro \`${name}\` is not defined. ${advice}`,
        );
      return this.skip(input, start, end);
    }
    if (macro.parameters && !list) throw new ParseError(`The macro \`${name}\` needs arguments in parentheses.`, use);
    const fault = argumentFault(macro, list?.ranges ?? []);
    if (fault) {
      this.report('syntax-error', use, fault);
      return this.skip(input, start, end);
    }
    const body = substitute({ macro, use, input, arguments: list?.ranges ?? [] }, (other) => !!this.macroNamed(other));
    this.charge(body.text.length, use);
    this.within('macroDepth', use, () => this.scan(body));
    return end;
  }

  private charge(characters: number, span: Span): void {
    this.expandedCharacters += characters;
    if (
      ++this.expansions <= readingLimits.macroExpansions &&
      this.expandedCharacters <= readingLimits.expandedCharacters
    )
      return;
    const limit = `${readingLimits.macroExpansions} expansions or ${readingLimits.expandedCharacters} characters`;
    throw new ParseError(
      `Macros and includes grow past Weft's limit of ${limit} for one file.`,
      span,
      'limit-exceeded',
    );
  }
}

export function preprocess(source: SourceText, host: PreprocessorHost): Preprocessed {
  return new Preprocessor(source, host).run();
}
