// Formulas of users. They are parsed into a tree and evaluated from it, and never run as code.
import jsep from 'jsep';
import { GreenwaveError, messageOf } from '../errors.js';
import { describeValue, suggestion } from '../options.js';

type Evaluate = (values: ArrayLike<number>) => number;

export interface Formula {
  /** Takes the variables in the order in which they were declared. The result may be NaN or infinite. */
  evaluate: Evaluate;
  /** The variables that occur in it. */
  uses: ReadonlySet<string>;
}

const CONSTANTS = new Map([['pi', Math.PI]]);

const FUNCTIONS = new Map<string, (a: number, b: number) => number>(
  [
    ...([
      'abs',
      'sqrt',
      'exp',
      'log',
      'log10',
      'sign',
      'floor',
      'ceil',
      'round',
      'min',
      'max',
      'hypot',
      'pow',
    ] as const),
    ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'sinh', 'cosh', 'tanh'] as const),
  ].map((name) => [name, Math[name]]),
);
FUNCTIONS.set('step', (x) => (Number.isNaN(x) ? x : Number(x >= 0)));
FUNCTIONS.set('mod', (a, b) => a - b * Math.floor(a / b));
/** These take two or more arguments. */
const FOLDED = ['min', 'max', 'hypot'];

/** NaN passes through comparisons and conditions, so that it cannot hide in a branch. */
const comparison =
  (holds: (a: number, b: number) => boolean) =>
  (a: Evaluate, b: Evaluate): Evaluate =>
  (v) => {
    const left = a(v);
    const right = b(v);
    return Number.isNaN(left) || Number.isNaN(right) ? Number.NaN : Number(holds(left, right));
  };

const choice =
  (test: Evaluate, yes: Evaluate, no: Evaluate): Evaluate =>
  (v) => {
    const condition = test(v);
    return condition ? yes(v) : condition === 0 ? no(v) : Number.NaN;
  };

const [TRUE, FALSE]: Evaluate[] = [() => 1, () => 0];

const BINARY = new Map<string, (a: Evaluate, b: Evaluate) => Evaluate>([
  ['+', (a, b) => (v) => a(v) + b(v)],
  ['-', (a, b) => (v) => a(v) - b(v)],
  ['*', (a, b) => (v) => a(v) * b(v)],
  ['/', (a, b) => (v) => a(v) / b(v)],
  ['**', (a, b) => (v) => a(v) ** b(v)],
  ['<', comparison((a, b) => a < b)],
  ['<=', comparison((a, b) => a <= b)],
  ['>', comparison((a, b) => a > b)],
  ['>=', comparison((a, b) => a >= b)],
  ['==', comparison((a, b) => a === b)],
  ['!=', comparison((a, b) => a !== b)],
  ['&&', (a, b) => choice(a, choice(b, TRUE, FALSE), FALSE)],
  ['||', (a, b) => choice(a, TRUE, choice(b, TRUE, FALSE))],
]);

const MAX_LENGTH = 4000;
/** The parser drops brackets, so this prefix marks them. It tells (-x)^2 from -x^2. */
const GROUP = '~';

function treeOf(text: string): jsep.Expression {
  return jsep(text.replaceAll('^', '**').replace(/(?<![\p{L}\d_)]\s*)\(/gu, `${GROUP}(`));
}

/** The parser binds a sign tighter than a power. On paper, -x^2 is -(x^2). */
function signOutside(node: jsep.CoreExpression): jsep.CoreExpression {
  if (node.type !== 'BinaryExpression' || node.operator !== '**') return node;
  const base = node.left as jsep.CoreExpression;
  if (base.type !== 'UnaryExpression' || base.operator === GROUP) return node;
  return { ...base, argument: { ...node, left: base.argument } };
}

/** Whether a formula could use this as the name of a variable. */
export function isFreeName(name: string): boolean {
  const taken = CONSTANTS.has(name) || FUNCTIONS.has(name) || ['true', 'false', 'null', 'this'].includes(name);
  return /^[\p{L}_][\p{L}\d_]*$/u.test(name) && !taken;
}

/** Arithmetic, ^ or ** for powers, comparisons that give 1 or 0, && || ! and ?:, pi, and the usual functions. */
export function parseFormula(text: string, variables: readonly string[], place: string): Formula {
  const uses = new Set<string>();
  function refuse(reason: string, remedy: string): never {
    throw new GreenwaveError('BAD_ARGUMENT', `the formula ${describeValue(text)} ${reason}`, { place, remedy });
  }

  function named(name: string): Evaluate {
    const [index, constant] = [variables.indexOf(name), CONSTANTS.get(name)];
    if (index >= 0) {
      uses.add(name);
      return (v) => v[index];
    }
    if (constant !== undefined) return () => constant;
    return refuse(`uses the unknown name "${name}"`, suggestion(name, [...variables, ...CONSTANTS.keys()]));
  }

  function called({ callee, arguments: list }: jsep.CallExpression): Evaluate {
    const name = callee.type === 'Identifier' ? String(callee.name) : '';
    const apply =
      FUNCTIONS.get(name) ??
      refuse(`calls an unknown function ${name}`.trim(), suggestion(name, [...FUNCTIONS.keys()]));
    if (list.length !== apply.length && !(FOLDED.includes(name) && list.length > 2))
      refuse(`gives ${name} ${list.length} arguments`, `Give it ${apply.length}`);
    const parts = list.map(compiled);
    const [first] = parts;
    return parts.length === 1 ? (v) => apply(first(v), 0) : parts.reduce((a, b) => (v) => apply(a(v), b(v)));
  }

  function operated({ operator, left, right }: jsep.BinaryExpression): Evaluate {
    const isOrder = (node: jsep.Expression): boolean => /^[<>]=?$/.test(String(node.operator));
    if (/^[<>]=?$/.test(operator) && isOrder(left)) refuse('chains comparisons', 'Write a < x && x < b');
    const combine =
      BINARY.get(operator) ??
      refuse(`uses the operator ${operator}`, `Known: ^ ${[...BINARY.keys()].join(' ')}, and mod(a, b)`);
    return combine(compiled(left), compiled(right));
  }

  function compiled(expression: jsep.Expression): Evaluate {
    const node = signOutside(expression as jsep.CoreExpression);
    if (node.type === 'Identifier') return named(node.name);
    if (node.type === 'CallExpression') return called(node);
    if (node.type === 'BinaryExpression') return operated(node);
    if (node.type === 'ConditionalExpression')
      return choice(compiled(node.test), compiled(node.consequent), compiled(node.alternate));
    if (node.type === 'Literal' && ['number', 'boolean'].includes(typeof node.value)) {
      const value = Number(node.value);
      return () => value;
    }
    if (node.type === 'UnaryExpression') {
      const inner = compiled(node.argument);
      return node.operator === '!' ? choice(inner, FALSE, TRUE) : node.operator === '-' ? (v) => -inner(v) : inner;
    }
    return refuse('is not one arithmetic expression', 'Write every product with *, as in 2 * sin(x)');
  }

  if (text.length > MAX_LENGTH || text.includes(GROUP))
    refuse('cannot be read', `Use plain arithmetic of at most ${MAX_LENGTH} characters`);
  let tree: jsep.Expression;
  try {
    tree = treeOf(text);
  } catch (error) {
    refuse(
      `cannot be read (${messageOf(error).replace(/ at character \d+/, '')})`,
      'Check its brackets, and write every product with *',
    );
  }
  return { evaluate: compiled(tree), uses };
}
