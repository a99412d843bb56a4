import { remember } from '../../base/collections.ts';
import { type Literal, nodeOf, not } from '../../circuit/aig.ts';
import type { Annotated, Design, Memory, Module } from '../../circuit/netlist.ts';
import { withEnvironment } from '../../environment/close.ts';
import { clockingOf, Lowering, type MemoryModel, type Scope, type SignalBit } from '../../lower/lowering.ts';
import { ClosedModel } from '../closed-model.ts';
import { hasOnlyRootClocks } from '../domains.ts';
import { CLAIMED_FACTS, type QueueFacts } from '../queue-facts.ts';
import { lowerQueuePorts, type QueuePorts } from '../queue-ports.ts';
import { type QueueSite, queueGroupsOf, queueSitesOf } from '../queue-sites.ts';
import { type QueueInstance, QueueTemplate } from './queue-template.ts';

/** Outside queues, a memory this small is more likely a table that steers packets than a store for them. */
const DEEPEST_EXACT_MEMORY = 64;
/**
 * A queue whose ready follows the ready after it keeps its logic, which a full ring may need. Many of them join the whole
 * fabric into one block, so they are then known by their facts alone.
 */
const MOST_QUEUES_PASSING_READY = 32;

/** A queue that is known by its facts. */
export interface AbstractQueue extends Omit<QueuePorts, 'reset' | 'isClocked'> {
  readonly site: QueueSite;
  readonly facts: QueueFacts;
  bit(value: Annotated, bit: number): Literal;
}

export interface HeadBit {
  readonly site: QueueSite;
  readonly bit: number;
}

/** A closed model in which the outputs of queues are free, and their memories gone. It has more runs than the design. */
export class CutModel {
  readonly closed: ClosedModel;
  readonly queues: readonly AbstractQueue[];
  /** The nodes made so far that show a bit of some queue's head. */
  readonly heads: Map<number, HeadBit[]> = new Map();
  private readonly templates: Map<Scope, { site: QueueSite; template: QueueTemplate }> = new Map();
  private readonly instances: Map<Scope, QueueInstance> = new Map();
  private readonly abstractScopes: ReadonlySet<Scope>;

  /** A queue for which `factsOf` gives nothing stays as plain logic. */
  constructor(design: Design, factsOf: (site: QueueSite) => QueueFacts | undefined) {
    const timing = new Lowering(withEnvironment(design));
    const sites = queueSitesOf(design).filter(
      (site) => site.followsReset && factsOf(site) && hasOnlyRootClocks(timing, site.scope),
    );
    this.abstractScopes = new Set(sites.map((site) => site.scope));
    const wrappers = new Set(queueSitesOf(design).flatMap((site) => ancestorsOf(site.scope)));
    const isCuttable = ({ scope }: QueueSite): boolean =>
      this.abstractScopes.has(scope) &&
      scope.parent !== undefined &&
      !wrappers.has(scope) &&
      timing.tickOfScope(scope) !== undefined;
    const candidates = queueGroupsOf(design).flatMap((group) => {
      const cuttable = group.sites.filter(isCuttable);
      if (cuttable.length === 0) return [];
      const template = new QueueTemplate(
        group,
        cuttable.every((site) => factsOf(site)?.exact),
      );
      return cuttable.map((site) => ({ site, template }));
    });
    const passingReady = candidates.filter(({ template }) => template.passes === 'ready').length;
    const cutsReady = passingReady > MOST_QUEUES_PASSING_READY && timing.clocking.mode === 'cycle';
    for (const candidate of candidates) {
      const { passes } = candidate.template;
      if (passes === 'nothing' || (passes === 'ready' && cutsReady))
        this.templates.set(candidate.site.scope, candidate);
    }

    this.closed = new ClosedModel(design, {
      cut: (scope) => this.templates.has(scope),
      override: (bit, closed) => this.outputBit(closed, bit),
      memory: (scope, memory) => this.memoryModel(scope, memory),
    });
    this.queues = sites.flatMap((site) => this.abstractQueue(site, factsOf(site) as QueueFacts) ?? []);
  }

  isInsideQueue(scope: Scope): boolean {
    return [scope, ...ancestorsOf(scope)].some((each) => this.abstractScopes.has(each));
  }

  private memoryModel(scope: Scope, memory: Memory): MemoryModel {
    const isTable = memory.writes.length === 0;
    return isTable || (!this.isInsideQueue(scope) && memory.depth <= DEEPEST_EXACT_MEMORY) ? 'exact' : 'free';
  }

  private instanceAt(lowering: Lowering, scope: Scope): QueueInstance {
    return remember(this.instances, scope, () => {
      const { site, template } = this.templates.get(scope) as { site: QueueSite; template: QueueTemplate };
      return template.instantiate(lowering, scope, (node, bit) => this.noteHead(node, { site, bit }));
    });
  }

  /** The template knows the module with its reset off, so it says nothing of the cycles before. */
  private outputBit({ aig, lowering, inReset }: ClosedModel, { scope, signal, bit }: SignalBit): Literal {
    return aig.mux(inReset, aig.input(), this.instanceAt(lowering, scope).signalBit(signal, bit));
  }

  private noteHead(node: number, head: HeadBit): void {
    remember(this.heads, node, () => []).push(head);
  }

  private abstractQueue(site: QueueSite, facts: QueueFacts): AbstractQueue | undefined {
    const { aig, lowering, inReset } = this.closed;
    const { scope, annotation } = site;
    const isCut = this.templates.has(scope);
    const bit = (value: Annotated, index = 0): Literal =>
      isCut ? this.instanceAt(lowering, scope).bit(value, index) : lowering.bit(scope, value.node, index);
    const transfer = (value: Annotated): Literal =>
      aig.all([not(inReset), bit(value), lowering.tickOfScope(scope) as Literal]);
    const ports = isCut
      ? {
          ready: bit(annotation.inputReady),
          valid: bit(annotation.outputReady),
          enter: transfer(annotation.inputTransfer),
          exit: transfer(annotation.outputTransfer),
          isClocked: true,
        }
      : lowerQueuePorts(lowering, scope, annotation, inReset);
    if (!ports.isClocked) return undefined;
    if (!isCut && annotation.outputData) {
      for (const [index, literal] of lowering.bits(scope, annotation.outputData.node).entries()) {
        this.noteHead(nodeOf(literal), { site, bit: index });
      }
    }
    return {
      site,
      bit,
      facts: lowering.clocking.mode === 'cycle' ? facts : factsBetweenTicks(facts, scope.module, isCut),
      ready: aig.or(ports.ready, inReset),
      valid: aig.and(ports.valid, not(inReset)),
      enter: ports.enter,
      exit: ports.exit,
    };
  }
}

function ancestorsOf(scope: Scope): Scope[] {
  return scope.parent ? [scope.parent, ...ancestorsOf(scope.parent)] : [];
}

/**
 * With several clocks the network keeps the steps of the reset, in which a queue counts as ready. A contract that was
 * checked cycle by cycle says nothing of an output that follows an input between two ticks.
 */
function factsBetweenTicks(facts: QueueFacts, module: Module, isRegistered: boolean): QueueFacts {
  if (!isRegistered && clockingOf(module).mode === 'cycle') return CLAIMED_FACTS;
  return { ...facts, readyPersists: facts.exact };
}
