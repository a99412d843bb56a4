import { uniqueBy } from '../base/collections.ts';
import { annotationSchema, type KeyRules } from '../syntax/annotations/schema.ts';
import type { AnnotationKind } from '../syntax/ast/index.ts';
import { reservedWords, words } from '../syntax/keywords.ts';
import type { Token } from '../syntax/lexer.ts';
import { directiveNames } from '../syntax/preprocess/directives.ts';
import { bracketDepths } from '../syntax/token-stream.ts';
import { isSidecar } from '../workspace/project.ts';
import { declarationText } from './describe.ts';
import type { Entity, EntityKind, Scope } from './index/types.ts';
import { knownMacros, macroSignature } from './macros.ts';
import type { Resolver } from './resolver.ts';
import { formalsOfList, resolvePath } from './signatures.ts';
import { type Cursor, cursorAt, isWord, nameOf, type OpenList, openLists, pathEndingAt } from './tokens.ts';

export interface Suggestion {
  readonly label: string;
  readonly kind: EntityKind | 'keyword' | 'macro' | 'key';
  readonly detail?: string;
  /** Text and, in arrays, the defaults of the places that the user then fills in. */
  readonly template?: readonly (string | readonly [string])[];
}

export interface Completions {
  readonly suggestions: readonly Suggestion[];
  /** How much of the word before the cursor they replace. */
  readonly prefixLength: number;
  /** More letters may bring other modules. */
  readonly isIncomplete: boolean;
}

/** Each needs its module parsed. */
const MOST_INSTANTIATIONS = 12;
const systemNames = words(`
  $bits $clog2 $signed $unsigned $size $left $right $low $high $dimensions $countones $countbits $onehot $onehot0
  $isunknown $past $rose $fell $stable $changed $sampled $readmemh $readmemb $display $error $warning $info $fatal $finish`);
const propertyWords = words('assert assume cover ctl mu fair');

const keyword = (label: string): Suggestion => ({ label, kind: 'keyword' });
const asWritten = (name: string): string => (/^[A-Za-z_][\w$]*$/.test(name) ? name : `\\${name} `);

class Completer {
  isIncomplete = false;
  private readonly scope: Scope;
  private readonly last: string;

  constructor(
    private readonly resolver: Resolver,
    private readonly file: string,
    offset: number,
    private readonly cursor: Cursor,
  ) {
    this.scope = resolver.scopeAt(file, offset);
    this.last = cursor.before.at(-1)?.text ?? '';
  }

  suggestions(): Suggestion[] {
    const { cursor, last } = this;
    if (cursor.place === 'comment' || cursor.place === 'string') return [];
    if (cursor.prefix.startsWith('$')) return [...systemNames].map((label) => ({ label, kind: 'function' }));
    if (last === '`') return [...this.macros(), ...[...directiveNames].map(keyword)];
    if (cursor.before.at(-2)?.text === '`' && /^(?:ifn?def|elsif|undef)$/.test(last)) return this.macros();
    const annotation = cursor.place === 'annotation' ? this.inAnnotation() : undefined;
    if (annotation) return annotation;
    if (last === '.' || last === '::') return this.members();
    const names = this.resolver.visibleFrom(this.scope).map((entity) => this.suggest(entity));
    if (cursor.place === 'annotation') return names;
    const startsItem = /^(?:;|begin|end\w*|generate|else|\))$/.test(last) || cursor.before.at(-2)?.text === ':';
    const isInModule = this.scope.parent !== undefined && openLists(cursor.before).length === 0;
    return [...names, ...this.globals(startsItem && isInModule), ...[...reservedWords].map(keyword)];
  }

  private suggest(entity: Entity): Suggestion {
    return {
      label: asWritten(entity.name.name),
      kind: entity.kind,
      detail: declarationText(this.resolver.workspace, entity),
    };
  }

  private macros(): Suggestion[] {
    return knownMacros(this.resolver.workspace, this.file).map((macro) => ({
      label: macro.name,
      kind: 'macro',
      detail: `${macroSignature(macro)} ${macro.body.replace(/\s+/g, ' ').slice(0, 80)}`,
    }));
  }

  /** Packages, interfaces and whole instantiations whose name holds what is typed. */
  private globals(mayInstantiate: boolean): Suggestion[] {
    const { resolver, scope } = this;
    const typed = this.cursor.prefix.toLowerCase();
    const position = (name: string): number => name.toLowerCase().indexOf(typed);
    const matching = [...resolver.workspace.names].filter((name) => position(name) >= 0);
    this.isIncomplete = matching.length > MOST_INSTANTIATIONS;
    matching.sort((a, b) => position(a) - position(b) || a.length - b.length);
    return matching.slice(0, MOST_INSTANTIATIONS).flatMap((name): Suggestion[] => {
      const entity = resolver.global('definition', name, scope) ?? resolver.global('package', name, scope);
      if (!entity) return [];
      const plain = entity.kind === 'package' || entity.kind === 'interface' ? [this.suggest(entity)] : [];
      return mayInstantiate && entity.kind !== 'package' ? [...plain, this.instantiation(entity)] : plain;
    });
  }

  private instantiation(module: Entity): Suggestion {
    const { resolver } = this;
    const connect = (list: 'ports' | 'parameters'): NonNullable<Suggestion['template']> =>
      resolver
        .formalsOf(module, list)
        .flatMap((formal) => formal ?? [])
        .flatMap((formal, index) => {
          const name = asWritten(formal.name.name);
          const value = list === 'ports' ? name : this.defaultOf(formal);
          return [
            `${index > 0 ? ',' : ''}\n\t${module.kind === 'primitive' ? '' : `.${name}(`}`,
            [value] as const,
            module.kind === 'primitive' ? '' : ')',
          ];
        });
    const label = asWritten(module.name.name);
    const parameters = connect('parameters');
    const head = parameters.length > 0 ? [`${label} #(`, ...parameters, '\n) '] : [`${label} `];
    const template = [...head, [asWritten(`u_${module.name.name}`)] as const, ' (', ...connect('ports'), '\n);'];
    return { label, kind: module.kind, detail: `instance of ${module.kind} ${label}`, template };
  }

  /** A default that names other parameters means nothing outside, so it is left to apply by itself. */
  private defaultOf({ node }: Entity): string {
    const value = node?.kind === 'parameter' ? node.value : undefined;
    if (!value) return '';
    const { file, start, end } = value.span;
    return /^(?:number|string|fill)$/.test(value.kind)
      ? this.resolver.workspace.source(file).text.slice(start, end)
      : '';
  }

  private members(): Suggestion[] {
    const { resolver, cursor, scope } = this;
    const { before } = cursor;
    const path = pathEndingAt(before, before.length - 2);
    if (path) {
      const owner = resolvePath(resolver, path, scope);
      const members = (owner ? resolver.insides(owner) : []).flatMap(({ entities }) => [...entities.values()]);
      return uniqueBy(members, ({ name }) => name.name).map((entity) => this.suggest(entity));
    }
    const [list] = openLists(before);
    const formals = list && list.kind !== 'macro' ? formalsOfList(resolver, list, scope)?.formals : undefined;
    const taken = list ? this.namedEntries(list) : new Set();
    return (formals ?? []).flatMap((formal) =>
      formal && !taken.has(formal.name.name) ? [this.asEntry(this.suggest(formal))] : [],
    );
  }

  private asEntry(suggestion: Suggestion): Suggestion {
    return this.cursor.after[0]?.text === '('
      ? suggestion
      : { ...suggestion, template: [`${suggestion.label}(`, [''], ')'] };
  }

  /** The names that the list already has, on either side of the cursor. */
  private namedEntries({ opening }: OpenList): Set<string> {
    const { before, after } = this.cursor;
    const names = new Set<string>();
    const tokens = [...before.slice(opening + 1, -1), ...after];
    for (let index = 0, depth = 0; depth >= 0 && index < tokens.length && tokens[index].text !== ';'; index++) {
      depth += bracketDepths.get(tokens[index].text) ?? 0;
      if (depth === 0 && tokens[index].text === '.' && isWord(tokens[index + 1])) names.add(nameOf(tokens[index + 1]));
    }
    return names;
  }

  /** Undefined inside a value, where the module's names apply. */
  private inAnnotation(): Suggestion[] | undefined {
    const { before } = this.cursor;
    const kinds = (prefix: string): Suggestion[] =>
      Object.entries(annotationSchema).map(([kind, { summary, keys }]) => ({
        label: prefix + kind,
        kind: 'key',
        detail: summary,
        template: prefix ? this.blockTemplate(kind, keys ?? {}) : undefined,
      }));
    if (this.last === 'annotate') return kinds('');
    const opening = before.findLastIndex(({ text }) => text === 'annotate' || text === 'endannotate');
    if (before[opening]?.text !== 'annotate') return kinds('annotate ');
    const kind = before[opening + 1].text as AnnotationKind;
    const keys = Object.hasOwn(annotationSchema, kind) ? annotationSchema[kind].keys : {};
    const line = before.slice(before.findLastIndex(({ text }) => text === ';') + 1);
    if (line.length === 0) {
      const others = [...(keys ? [] : propertyWords), ...(isSidecar(this.file) ? ['module'] : []), 'endannotate'];
      return [...keySuggestions(keys ?? {}), ...others.map(keyword)];
    }
    return this.inAnnotationLine(line, keys ?? {});
  }

  private inAnnotationLine(line: readonly Token[], keys: KeyRules): Suggestion[] | undefined {
    const isModuleLine = line[0].text === 'module';
    if (this.last === '.' && /^[(,]$/.test(line.at(-2)?.text ?? '')) {
      return keySuggestions(isModuleLine ? keys : (keys[line[0].text]?.arguments ?? {})).map((key) =>
        this.asEntry(key),
      );
    }
    const depth = line.reduce((sum, { text }) => sum + (bracketDepths.get(text) ?? 0), 0);
    if (!isModuleLine || depth > 0) return undefined;
    return [...this.resolver.workspace.names].map((name) => ({ label: asWritten(name), kind: 'module' }));
  }

  private blockTemplate(kind: string, keys: KeyRules): Suggestion['template'] {
    const required = Object.entries(keys)
      .filter(([, rule]) => rule.isRequired)
      .map(([name, rule]) => keyTemplate(name, rule.arguments));
    const lines = [...(isSidecar(this.file) ? [keyTemplate('module')] : []), ...required];
    return [
      `annotate ${kind};`,
      ...(lines.length > 0 ? lines : [[[''] as const]]).flatMap((line) => ['\n\t', ...line]),
      '\nendannotate',
    ];
  }
}

function keyTemplate(name: string, named?: KeyRules): NonNullable<Suggestion['template']> {
  return named ? [`${name}(.valid(`, [''], '), .ready(', [''], ')) ', ['name'], ';'] : [`${name} `, [''], ';'];
}

function keySuggestions(keys: KeyRules): Suggestion[] {
  return Object.entries(keys).map(([label, rule]) => ({
    label,
    kind: 'key',
    detail: rule.summary,
    template: rule.arguments && keyTemplate(label, rule.arguments),
  }));
}

export function completionsAt(resolver: Resolver, file: string, offset: number): Completions {
  const cursor = cursorAt(resolver.workspace.source(file), offset);
  const completer = new Completer(resolver, file, offset, cursor);
  return {
    suggestions: completer.suggestions(),
    prefixLength: cursor.prefix.length,
    isIncomplete: completer.isIncomplete,
  };
}
