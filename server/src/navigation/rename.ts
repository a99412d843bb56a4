import { relative } from 'node:path';
import { uniqueBy } from '../base/collections.ts';
import { InputError, type TextEdit } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import { reservedWords } from '../syntax/keywords.ts';
import { directiveNames } from '../syntax/preprocess/directives.ts';
import {
  covers,
  type Entity,
  isPasted,
  isSameEntity,
  keyOfPlace,
  type Occurrence,
  placeOf,
  type UnitIndex,
} from './index/types.ts';
import { knownMacros, macroAt, macroPlaces } from './macros.ts';
import { entityAt, indexesFor, occurrencesOf, wildcardLinksOf } from './references.ts';
import { isDefinitionEntity, type Resolver } from './resolver.ts';

/** The name that a rename at this place would change. */
export function renameTargetAt(
  resolver: Resolver,
  file: string,
  offset: number,
): { name: string; span: Span } | undefined {
  const name = entityAt(resolver, file, offset)?.occurrence.name;
  return macroAt(resolver.workspace, file, offset) ?? (name && { name: name.name, span: placeOf(name) });
}

/** A rename must leave the circuit as it is. Where that is in doubt, it is refused with the place and the reason. */
class Renaming {
  private readonly oldName: string;
  private readonly indexes: readonly UnitIndex[];
  private readonly occurrences: readonly Occurrence[];

  constructor(
    private readonly resolver: Resolver,
    private readonly entity: Entity,
    private readonly newName: string,
    askedFrom: string,
  ) {
    this.oldName = entity.name.name;
    this.indexes = indexesFor(resolver, entity, askedFrom);
    this.occurrences = occurrencesOf(resolver, entity, this.indexes);
  }

  edits(): TextEdit[] {
    this.checkReadable();
    this.checkPlaces();
    this.checkClashes();
    const { oldName, newName } = this;
    const written = /^[A-Za-z_][\w$]*$/.test(oldName) ? oldName : `\\${oldName} `;
    const joined = { port: `${newName}(${written})`, signal: `${written}(${newName})` };
    const edits = this.occurrences.map(({ name, shorthand }) => ({
      span: placeOf(name),
      text: shorthand ? joined[shorthand] : newName,
    }));
    const insertions = wildcardLinksOf(this.resolver, this.entity).map(({ wildcard, side }) => {
      if (this.textOf(wildcard) !== '.*') this.refuse(wildcard, 'a macro connects it by `.*`');
      return { span: { ...wildcard, end: wildcard.start }, text: `.${joined[side]}, ` };
    });
    return uniqueBy([...edits, ...insertions], ({ span }) => keyOfPlace(span));
  }

  private textOf({ file, start, end }: Span): string {
    return this.resolver.workspace.source(file).text.slice(start, end);
  }

  private refuse({ file, start }: Span, reason: string): never {
    const { workspace } = this.resolver;
    const place = `${relative(workspace.project.root, file)}:${workspace.source(file).positionAt(start).line + 1}`;
    throw new InputError(`Cannot rename \`${this.oldName}\`: ${reason} (${place}).`);
  }

  private checkReadable(): void {
    for (const unit of new Set(this.occurrences.map(({ scope }) => scope.unit))) {
      const error = unit.diagnostics.find(({ severity }) => severity === 'error');
      if (error) this.refuse(error.span, 'an error may hide some of its uses');
    }
    const { node, kind, name } = this.entity;
    if (node && 'range' in node && node.range) this.refuse(name.span, 'it stands for several numbered names');
    const { tops, configurationFiles } = this.resolver.workspace.project;
    const owner = this.entity.scope.owner?.name.name;
    const isConfigured = tops.some((top) =>
      kind === 'module'
        ? top.module === this.oldName
        : top.module === owner && Object.hasOwn(top.parameters, this.oldName),
    );
    if (isConfigured && configurationFiles.length > 0) this.refuse(name.span, "the project's configuration names it");
  }

  /** One word of a macro, a header or a sidecar may mean different things in different uses. */
  private checkPlaces(): void {
    const own = new Set(this.occurrences);
    const places = new Set(this.occurrences.map(({ name }) => keyOfPlace(placeOf(name))));
    for (const occurrence of this.indexes.flatMap(({ occurrences }) => occurrences)) {
      const { name, lookup, shorthand } = occurrence;
      if (isPasted(name) && name.name.includes(this.oldName)) {
        const isMadeFromIt =
          own.has(occurrence) ||
          this.occurrences.some((each) => covers(name.span, placeOf(each.name).file, placeOf(each.name).start));
        if (isMadeFromIt) this.refuse(name.span, `a macro pastes the name \`${name.name}\` together`);
      }
      if (name.name !== this.oldName) continue;
      const meanings = this.resolver.resolveAll(occurrence);
      if (own.has(occurrence)) {
        if (meanings.length > 1) this.refuse(name.span, 'this use may also mean a name in another generate branch');
      } else if (!shorthand && places.has(keyOfPlace(placeOf(name)))) {
        this.refuse(name.span, 'the same word also stands for something else');
      } else if (lookup.by === 'member' && this.mayBeMember(lookup.of, meanings)) {
        this.refuse(name.span, 'Weft cannot tell whether this is a use of it');
      }
    }
  }

  /** A field behind a type parameter, or a signal behind a generic interface port, is known only to elaboration. */
  private mayBeMember(owner: Occurrence | undefined, meanings: readonly Entity[]): boolean {
    let type = this.resolver.resolve(owner);
    // The arguments of a property have no entity, and are renamed along with a signal of their name.
    if (type?.kind === 'property') return true;
    if (this.entity.kind !== 'field') {
      const isGenericPort =
        type?.node && 'type' in type.node && type.node.type.kind === 'interface' && !type.node.type.name;
      return isGenericPort === true && this.entity.scope.owner?.kind === 'interface';
    }
    if (meanings.length === 0) return !type || !isDefinitionEntity(type);
    for (const seen = new Set<Entity>(); type && !seen.has(type); type = this.resolver.resolve(type.typeName)) {
      if (type.node?.kind === 'type-parameter' && !type.node.isLocal) return true;
      seen.add(type);
    }
    return false;
  }

  private checkClashes(): void {
    const { resolver, entity, newName } = this;
    const clash = (other: Entity | undefined): void => {
      if (other)
        this.refuse(other.name.span, `\`${newName}\` already names a ${other.kind} there`.replace(/a (?=[ie])/, 'an '));
    };
    clash(entity.scope.entities.get(newName));
    if (isDefinitionEntity(entity) || entity.kind === 'package') {
      clash(resolver.global(entity.kind === 'package' ? 'package' : 'definition', newName, entity.scope));
      return;
    }
    if (entity.kind === 'field') return;
    for (const { lookup, scope } of this.occurrences)
      if (lookup.by !== 'member') clash(resolver.lookUp(newName, scope));
    for (const { call, side } of wildcardLinksOf(resolver, entity))
      if (side === 'signal') clash(resolver.lookUp(newName, call.callee.scope));
    for (const { name, lookup, scope } of resolver.indexesWith(newName).flatMap(({ occurrences }) => occurrences)) {
      if (name.name !== newName || lookup.by !== 'scope' || lookup.isInstantiated) continue;
      const isCaptured = isSameEntity(resolver.lookUp(this.oldName, scope), entity) && !scope.entities.has(newName);
      if (isCaptured) this.refuse(name.span, `it would take over this use of \`${newName}\``);
    }
  }
}

function renameMacro({ workspace }: Resolver, file: string, name: string, newName: string): TextEdit[] {
  const places = macroPlaces(workspace, name);
  if (Object.hasOwn(workspace.project.defines, name) || !places.some(({ isDeclaration }) => isDeclaration)) {
    throw new InputError(`Cannot rename \`${name}\`: it is defined outside the sources.`);
  }
  const isTaken =
    knownMacros(workspace, file).some((macro) => macro.name === newName) || macroPlaces(workspace, newName).length > 0;
  if (isTaken || directiveNames.has(newName))
    throw new InputError(`Cannot rename \`${name}\`: \`${newName}\` is already in use.`);
  const known = new Set(places.map(({ span }) => keyOfPlace(span)));
  // A macro's name may also be the argument of another macro, or stand in a condition in parentheses.
  const uses = workspace.roots.flatMap((root) => workspace.units.preprocessed(root).macroUses);
  const hidden = uses.filter((use) => use.name === name && !known.has(keyOfPlace(use.span))).map(({ span }) => span);
  if (hidden.some(({ start, end }) => end - start !== name.length)) {
    throw new InputError(`Cannot rename \`${name}\`: another macro pastes its name together.`);
  }
  return uniqueBy([...places.map(({ span }) => span), ...hidden], keyOfPlace).map((span) => ({ span, text: newName }));
}

/** Throws an `InputError` that says why, if the rename could change the design. */
export function renameAt(resolver: Resolver, file: string, offset: number, newName: string): TextEdit[] {
  const target = renameTargetAt(resolver, file, offset);
  if (!target) throw new InputError('There is no declared name here.');
  if (!/^[A-Za-z_][\w$]*$/.test(newName) || reservedWords.has(newName)) {
    throw new InputError(`\`${newName}\` is ${reservedWords.has(newName) ? 'a reserved word' : 'not a Verilog name'}.`);
  }
  if (newName === target.name) return [];
  const entity = macroAt(resolver.workspace, file, offset) ? undefined : entityAt(resolver, file, offset)?.entity;
  return entity
    ? new Renaming(resolver, entity, newName, file).edits()
    : renameMacro(resolver, file, target.name, newName);
}
