import type { Annotated, Annotation, Design, Module, Node, Port } from '../../circuit/netlist.ts';
import type { Level } from './handshakes.ts';

/** Builds annotations that the user did not write, on a copy of the module. */
export class ModuleExtension {
  private readonly nodes: Node[];

  constructor(private readonly module: Module) {
    this.nodes = [...module.nodes];
  }

  port(port: Port): Annotated {
    const { width, span } = this.module.signals[port.signal];
    const text = /^[A-Za-z_][\w$]*(?:\.[A-Za-z_][\w$]*)*$/.test(port.name) ? port.name : `\\${port.name} `;
    return this.add({ op: 'signal', signal: port.signal, width }, { span, text });
  }

  level({ port, inverted }: Level): Annotated {
    const value = this.port(port);
    if (!inverted) return value;
    const text = `${value.width === 1 ? '!' : '~'}${value.text}`;
    return this.add({ op: 'not', operand: value.node, width: value.width }, { span: value.span, text });
  }

  both(left: Annotated, right: Annotated): Annotated {
    const text = `${left.text} && ${right.text}`;
    return this.add({ op: 'and', left: left.node, right: right.node, width: 1 }, { span: left.span, text });
  }

  /** The first part is the least significant. */
  joined(parts: readonly Annotated[]): Annotated | undefined {
    if (parts.length < 2) return parts[0];
    const width = parts.reduce((sum, part) => sum + part.width, 0);
    const text = `{${parts
      .map((part) => part.text)
      .reverse()
      .join(', ')}}`;
    return this.add({ op: 'concat', parts: parts.map((part) => part.node), width }, { span: parts[0].span, text });
  }

  lane(value: Annotated, lane: number, lanes: number): Annotated {
    if (lanes === 1) return value;
    const width = value.width / lanes;
    return this.add({ op: 'slice', operand: value.node, offset: lane * width, width }, value);
  }

  finish(annotation: Annotation): Module {
    return { ...this.module, nodes: this.nodes, annotations: [...this.module.annotations, annotation] };
  }

  private add(node: Node, { span, text }: Pick<Annotated, 'span' | 'text'>): Annotated {
    return { node: this.nodes.push(node) - 1, width: node.width, span, text };
  }
}

/** The design with some modules replaced by extended copies. Modules with none of them below keep their identity. */
export function withModules(design: Design, extended: ReadonlyMap<Module, Module>): Design {
  if (extended.size === 0) return design;
  const current = new Map<Module, Module>();
  const latest = (module: Module): Module => current.get(module) ?? module;
  for (const module of design.modules) {
    const own = extended.get(module) ?? module;
    const isAffected = module.instances.some((instance) => latest(instance.module) !== instance.module);
    const instances = isAffected
      ? module.instances.map((each) => ({ ...each, module: latest(each.module) }))
      : undefined;
    current.set(module, instances ? { ...own, instances } : own);
  }
  return { ...design, top: latest(design.top), modules: design.modules.map(latest) };
}
