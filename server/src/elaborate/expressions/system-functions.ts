import type * as ast from '../../syntax/ast/index.ts';
import { sampledValueFunction } from '../assertions/index.ts';
import { namedType } from '../data-types.ts';
import { Problem, unsupported } from '../problems.ts';
import { hasNoEffects } from '../processes/system-tasks.ts';
import type { Binding, Context } from '../scope.ts';
import { allX, bitLength, constant, countOnes, high, truth } from '../values/constants.ts';
import { arithmetic, bitwise, both, caseEqual, foldTree, isTrue, mux, not, reduce } from '../values/operations.ts';
import { leaf, resize, slice, split, type Term } from '../values/terms.ts';
import {
  type ArrayType,
  arrayOf,
  asArray,
  integerType,
  intType,
  lengthOf,
  logicType,
  realType,
  type Type,
  vector,
} from '../values/types.ts';
import { analyse } from './analyse.ts';
import { bindingOf } from './names.ts';
import { constantInteger, integral, type Operand, realOperand, realValue, selfValue, simple } from './operand.ts';

const realFunctions: Record<string, (...values: number[]) => number> = {
  $ln: Math.log,
  $log10: Math.log10,
  $exp: Math.exp,
  $sqrt: Math.sqrt,
  $pow: Math.pow,
  $floor: Math.floor,
  $ceil: Math.ceil,
  $sin: Math.sin,
  $cos: Math.cos,
  $tan: Math.tan,
  $asin: Math.asin,
  $acos: Math.acos,
  $atan: Math.atan,
  $atan2: Math.atan2,
  $hypot: Math.hypot,
  $sinh: Math.sinh,
  $cosh: Math.cosh,
  $tanh: Math.tanh,
  $asinh: Math.asinh,
  $acosh: Math.acosh,
  $atanh: Math.atanh,
  $itor: (value) => value,
};

/** What only a simulator can answer. Without a seed, these assign to nothing, so the process around them is still modelled. */
const simulatorQueries: Record<string, Type> = {
  $time: vector(64),
  $stime: vector(32),
  $random: integerType,
  $urandom: vector(32),
  $urandom_range: vector(32),
  $test$plusargs: integerType,
  $fopen: integerType,
};

const rangeQueries: Record<string, (array: ArrayType) => number> = {
  $left: (array) => array.left,
  $right: (array) => array.right,
  $low: (array) => Math.min(array.left, array.right),
  $high: (array) => Math.max(array.left, array.right),
  $increment: (array) => (array.left >= array.right ? 1 : -1),
  $size: lengthOf,
};

function dimensionsOf(type: Type): ArrayType[] {
  const array = type.kind === 'bit' ? undefined : asArray(type);
  return array ? [array, ...dimensionsOf(array.element)] : [];
}

/** An array of interfaces or instances has ranges too. */
function instancesAsArray(binding: Binding | undefined): Type | undefined {
  if (binding?.kind !== 'array' || binding.elements.size === 0) return undefined;
  const indices = [...binding.elements.keys()];
  return arrayOf(
    instancesAsArray(binding.elements.get(indices[0])) ?? logicType,
    indices[0],
    indices[indices.length - 1],
    false,
  );
}

const integerOperand = (value: number | undefined): Operand =>
  simple(integerType, () => (value === undefined ? allX(32) : constant(32, value)));

function ceilingLog(value: Term): Term {
  if (value.op === 'constant') {
    return value.unknown === 0n ? constant(32, value.value === 0n ? 0 : bitLength(value.value - 1n)) : allX(32);
  }
  const below = split(arithmetic('subtract', value, constant(value.width, 1n)), 1);
  const length = below.reduce((rest, bit, at) => mux(bit, constant(32, at + 1), rest), constant(32, 0n));
  return mux(isTrue(value), length, constant(32, 0n));
}

function countTrue(bits: readonly Term[]): Term {
  const width = bitLength(bits.length);
  const widened = bits.map((bit) => resize(bit, width));
  return resize(
    foldTree(widened, (left, right) => arithmetic('add', left, right)),
    32,
  );
}

/** X and Z bits of a constant count as no ones. */
function withoutUnknown(value: Term): Term {
  return value.op === 'constant' ? constant(value.width, value.value & ~value.unknown) : value;
}

function atMostOneHot(value: Term): Term {
  return not(isTrue(bitwise('and', value, arithmetic('subtract', value, constant(value.width, 1n)))));
}

export function systemFunction(context: Context, name: string, call: ast.CallExpression): Operand {
  const { span } = call;
  const argument = (position: number): ast.Expression => {
    const value = call.arguments[position]?.value;
    if (!value) throw new Problem('bad-connection', span, `\`${name}\` needs more arguments.`);
    return value;
  };
  const operand = (position = 0): Operand => analyse(context, argument(position));
  const value = (): Term => selfValue(operand());
  const typeOfArgument = (): Type => namedType(context, argument(0)) ?? operand().type;
  if (name in realFunctions) {
    const apply = realFunctions[name];
    return realOperand(() => apply(...Array.from({ length: apply.length }, (_, at) => realValue(operand(at), span))));
  }
  const hasSeed = /^\$u?random$/.test(name) && call.arguments.length > 0;
  if (name in simulatorQueries && !hasSeed && hasNoEffects(call)) {
    const type = simulatorQueries[name];
    return simple(type, () => {
      const { diagnostic } = unsupported(span, `\`${name}\``);
      context.scope.builder.report(diagnostic);
      return leaf({ op: 'opaque', width: type.width, reason: diagnostic.message, span });
    });
  }
  if (name in rangeQueries) {
    const level = call.arguments.length > 1 ? constantInteger(context, argument(1)) : 1;
    const dimension: ArrayType | undefined = dimensionsOf(
      instancesAsArray(bindingOf(context, argument(0))) ?? typeOfArgument(),
    )[level - 1];
    return integerOperand(dimension && rangeQueries[name](dimension));
  }
  switch (name) {
    case '$signed':
    case '$unsigned': {
      const inner = integral(operand(), span);
      return simple(vector(inner.type.width, name === '$signed'), () => selfValue(inner));
    }
    case '$bits':
      return integerOperand(typeOfArgument().width);
    case '$dimensions':
      return integerOperand(dimensionsOf(typeOfArgument()).length);
    case '$unpacked_dimensions':
      return integerOperand(dimensionsOf(typeOfArgument()).filter((each) => !each.isPacked).length);
    case '$isunbounded': {
      const bound = argument(0);
      if (bound.kind === 'name' && bound.name === '$') return simple(logicType, () => high);
      return simple(logicType, () => truth(operand().type.kind === 'void'));
    }
    case '$clog2':
      return simple(integerType, () => {
        const inner = operand();
        return ceilingLog(
          inner.type.kind === 'real' ? constant(64, constantInteger(context, argument(0))) : selfValue(inner),
        );
      });
    case '$countones':
      return simple(intType, () => {
        const word = withoutUnknown(value());
        return word.op === 'constant' ? constant(32, countOnes(word.value)) : countTrue(split(word, 1));
      });
    case '$countbits':
      return simple(intType, () => {
        const wanted = call.arguments.slice(1).map((_, at) => slice(selfValue(operand(at + 1)), 0, 1));
        const matches = (bit: Term): Term =>
          wanted.reduce((any, each) => bitwise('or', any, caseEqual(bit, each, span)), truth(false));
        return countTrue(split(value(), 1).map(matches));
      });
    case '$onehot0':
      return simple(logicType, () => atMostOneHot(withoutUnknown(value())));
    case '$onehot':
      return simple(logicType, () => {
        const word = withoutUnknown(value());
        return both(isTrue(word), atMostOneHot(word));
      });
    case '$isunknown':
      return simple(logicType, () => caseEqual(reduce('reduceXor', value()), allX(1), span));
    case '$rtoi':
      return simple(integerType, () => {
        const real = realValue(operand(), span);
        return Number.isFinite(real) ? constant(32, Math.trunc(real)) : allX(32);
      });
    case '$realtobits':
      return simple(vector(64), () => selfValue(realOperand(() => realValue(operand(), span))));
    case '$bitstoreal':
      return simple(realType, () => resize(value(), 64));
    case '$initstate':
      return simple(logicType, () => leaf({ op: 'initstate', width: 1 }));
    case '$anyconst':
    case '$anyseq': {
      const op = name === '$anyconst' ? 'anyconst' : 'anyseq';
      const size = call.arguments.length > 0 ? Math.max(1, constantInteger(context, argument(0))) : undefined;
      return { type: vector(size ?? 1), at: (width) => resize(leaf({ op, width: size ?? width, span }), width) };
    }
  }
  const sampled = sampledValueFunction(context, name, call);
  if (!sampled) throw unsupported(span, `\`${name}\``);
  return sampled;
}
