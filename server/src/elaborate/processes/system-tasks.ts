import { diagnostic } from '../../base/diagnostic.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { headOf } from '../../syntax/walk.ts';
import { analyse } from '../expressions/analyse.ts';
import { selfValue } from '../expressions/operand.ts';
import { asProblem, unsupported } from '../problems.ts';
import type { Context } from '../scope.ts';
import { nodesIn, type SyntaxNode } from '../syntax-search.ts';
import { markUnmodelled } from '../unmodelled.ts';
import { integerOf, textOf } from '../values/constants.ts';
import { isOne } from '../values/terms.ts';
import type { ProcessContext } from './assignments.ts';
import { readMemory } from './read-memory.ts';

const inertPattern = new RegExp(
  `^\\$(${[
    'f?(display|write|strobe|monitor)[bho]?|monitor(on|off)|fflush|fclose|writemem[bh]|dump\\w*|printtimescale|timeformat',
    's?time|realtime|urandom_range|test\\$plusargs|fopen|sformatf|psprintf|typename',
    'finish|stop|exit|info|warning|error|fatal|stacktrace|coverage_\\w+',
    'signed|unsigned|clog2|bits|size|left|right|low|high|countones|onehot0?|isunknown|past|rose|fell|stable|changed|sampled',
  ].join('|')})$`,
);

/** A system task or function that assigns to none of its arguments. */
export const isInertTask = (name: string): boolean => inertPattern.test(name);

/** Whether evaluating it is sure to assign to nothing. */
export function hasNoEffects(expression: ast.Expression): boolean {
  return nodesIn(expression).every((node) => {
    if (node.kind !== 'call' || !('callee' in node)) return node.kind !== 'assignment' && node.kind !== 'unsupported';
    const { callee } = node;
    if (callee.kind === 'member') return callee.member.name === 'name';
    return (
      callee.kind === 'name' &&
      (isInertTask(callee.name) || (/^\$u?random$/.test(callee.name) && node.arguments.length === 0))
    );
  });
}

function argumentText(context: Context, value: ast.Expression, format: string): string {
  try {
    const operand = analyse(context, value);
    const term = selfValue(operand);
    if (term.op !== 'constant' || operand.type.kind === 'real') return '?';
    if (format === 's') return textOf(term);
    const radix = { b: 2, o: 8, h: 16, x: 16 }[format];
    return radix ? term.value.toString(radix) : String(integerOf(term, operand.type.signed));
  } catch (error) {
    asProblem(error, value.span);
    return '?';
  }
}

/** What `$error` and its kin would print. */
function messageOf(context: Context, name: string, call: ast.CallExpression): string {
  const values = call.arguments.flatMap((argument) => argument.value ?? []);
  const first = values.findIndex((value) => value.kind === 'string');
  const [format, ...rest] = first < 0 ? [] : values.slice(first);
  if (format?.kind !== 'string') return `\`${name}\` is reached with these parameters.`;
  const text = format.value.replace(/%[-\d.]*([a-z%])/gi, (_, letter: string) => {
    if (letter === '%') return '%';
    if (letter === 'm') return context.scope.definition?.name.name ?? '';
    const value = rest.shift();
    return value ? argumentText(context, value, letter.toLowerCase()) : '';
  });
  return text.trim();
}

const severities = { $fatal: 'error', $error: 'error', $warning: 'warning', $info: 'information' } as const;

/** `$error` and its kin as an item, which runs during elaboration. */
export function reportElaborationTask(context: Context, call: ast.CallExpression): void {
  const name = call.callee.kind === 'name' ? call.callee.name : '';
  const severity = Object.entries(severities).find(([task]) => task === name)?.[1];
  if (!severity) throw unsupported(call.span, `\`${name}\` outside a process`);
  context.scope.builder.report(diagnostic('design-message', call.span, messageOf(context, name, call), { severity }));
}

/** What is printed is of no account, but an argument may assign, or call a function that assigns or asserts. */
function evaluateArguments(context: ProcessContext, call: ast.CallExpression): void {
  const runsCode = (node: SyntaxNode): boolean =>
    node.kind === 'assignment' || ('callee' in node && !headOf(node.callee)?.startsWith('$'));
  for (const { value } of call.arguments) {
    if (!value || hasNoEffects(value) || !nodesIn(value).some(runsCode)) continue;
    try {
      selfValue(analyse(context, value));
    } catch (error) {
      markUnmodelled(context.scope, value, asProblem(error, value.span));
    }
  }
}

export function executeSystemTask(context: ProcessContext, name: string, call: ast.CallExpression): void {
  const { scope, run } = context;
  if (name === '$readmemh' || name === '$readmemb') readMemory(context, call, name === '$readmemh' ? 16 : 2);
  else if (!isInertTask(name)) throw unsupported(call.span, `\`${name}\``);
  // Verilog-2005 has no other way to reject parameters. Synthesis goes on regardless, so this is only a warning.
  else if ((name === '$error' || name === '$fatal') && run.mode === 'initial' && isOne(run.path)) {
    scope.builder.report(
      diagnostic('design-message', call.span, messageOf(context, name, call), { severity: 'warning' }),
    );
  } else evaluateArguments(context, call);
}
