import { extractFabric } from '../analysis/fabric/extract.ts';
import type { Fabric } from '../analysis/fabric/types.ts';
import { LivenessCache } from '../analysis/liveness/cache.ts';
import type { Budget } from '../base/budget.ts';
import { InputError } from '../base/diagnostic.ts';
import type { SourceText } from '../base/source.ts';
import type { Design } from '../circuit/netlist.ts';
import { buildNetwork } from '../model/abstraction/build-network.ts';
import type { GoalSite } from '../model/goal.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { checkTop } from './check.ts';
import { Designs, obstacleIn } from './designs.ts';
import { type Export, exportProblem } from './export.ts';
import { goalSitesOf } from './goals.ts';
import { proveTop } from './prove.ts';
import type { CheckOptions, CheckResult, ProveOptions, ProveResult, Target } from './results.ts';

/** All that Weft can say of a workspace. It keeps what an edit leaves valid, so one session serves many runs. */
export class Session {
  private readonly designs: Designs;
  private readonly windows: LivenessCache = new LivenessCache();

  constructor(readonly workspace: Workspace) {
    this.designs = new Designs(workspace);
  }

  tops(): Target[] {
    return this.workspace.tops().map(({ module, ...rest }) => ({ top: module, ...rest }));
  }

  design(target: Target): Design {
    return this.designs.plain(target);
  }

  /** Every text that a check or a proof of the target reads. */
  sourcesOf(target: Target): SourceText[] {
    return this.designs.filesOf(target).map((path) => this.workspace.source(path));
  }

  /** Those of `prove`, but for the queues that it has yet to find. */
  writtenGoals(target: Target): GoalSite[] {
    return goalSitesOf(this.designs.formal(target));
  }

  check(target: Target, budget: Budget, options: CheckOptions = {}): Promise<CheckResult> {
    return checkTop(this.designs, target, budget, options);
  }

  prove(target: Target, options: ProveOptions, budget: Budget): Promise<ProveResult> {
    return proveTop(this.designs, this.windows, target, options, budget);
  }

  /** Throws an `InputError` if the design has an error. */
  async graph(target: Target, budget: Budget): Promise<Fabric> {
    return extractFabric(buildNetwork(await this.modelled(this.design(target), budget)), budget);
  }

  /** The goals as questions about one circuit, for other tools. Throws an `InputError` if the design has an error. */
  async problem(target: Target, goals: readonly string[] | undefined, budget: Budget): Promise<Export> {
    const design = await this.modelled(this.designs.formal(target), budget);
    return exportProblem(design, goals, this.designs.contracts, budget);
  }

  private async modelled(design: Design, budget: Budget): Promise<Design> {
    const obstacle = obstacleIn(design);
    if (obstacle) throw new InputError(obstacle);
    return (await this.designs.withGuesses(design, budget.share(0.3))).design;
  }
}
