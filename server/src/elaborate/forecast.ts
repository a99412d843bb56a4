import type { Span } from '../base/source.ts';
import type * as ast from '../syntax/ast/index.ts';
import { analyse } from './expressions/analyse.ts';
import { commonType } from './expressions/operators.ts';
import { checkLimit } from './problems.ts';
import type { Context } from './scope.ts';
import { nodesIn } from './syntax-search.ts';
import { integerOf } from './values/constants.ts';

const SAMPLE_EVERY = 1024;
const mayLeave = (node: { kind: string }): boolean => ['break', 'return', 'disable'].includes(node.kind);

/** Refuses early a loop whose counter nears its bound at a steady pace, but would get there only past the limit. */
export class Forecast {
  private readonly distances: bigint[] = [];

  constructor(
    private readonly limit: 'iterations' | 'generateBlocks',
    private readonly test: ast.Expression | undefined,
    private readonly body?: ast.Statement,
  ) {}

  check(context: Context, iteration: number, span: Span): void {
    const { test, body, distances } = this;
    if (iteration === 0 || iteration % SAMPLE_EVERY !== 0 || iteration > 3 * SAMPLE_EVERY) return;
    if (test?.kind !== 'binary' || !['<', '<=', '>', '>='].includes(test.operator)) return;
    if ((body && nodesIn(body).some(mayLeave)) || nodesIn(test).some((node) => node.kind === 'assignment')) return;
    const operands = [analyse(context, test.left), analyse(context, test.right)];
    const { width, signed } = commonType(operands);
    const [left, right] = operands.map((operand) => operand.at(width, signed));
    if (left.op !== 'constant' || right.op !== 'constant' || operands.some(({ type }) => !type.isPacked)) return;
    if (distances.push(integerOf(right, signed) - integerOf(left, signed)) < 3) return;
    const [first, second, third] = distances;
    if (first === second || first - second !== second - third) return;
    checkLimit(this.limit, Number(third / (second - third)) * SAMPLE_EVERY, span);
  }
}
