#include "model/expression.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>

#include "lovasz/error.hpp"
#include "model/scratch.hpp"

namespace lovasz::model {
namespace {

using Number = Expression::Number;
using Operands = std::span<const Number>;
using Op = Expression::Op;

bool is_number(Number x) {
  return x > Expression::kUnknown;
}
bool is_nonzero_number(Number x) {
  return is_number(x) && x != 0;
}
bool counts_as_false(Number x) {
  return x == 0 || x == Expression::kUndefined;
}

/// Keeping every number within kLargest keeps any sum or difference of two in range.
Number in_range(Number x) {
  return x > Expression::kLargest || x < -Expression::kLargest ? Expression::kOverflow : x;
}

Number checked_product(Number a, Number b) {
  Number product = 0;
  return __builtin_mul_overflow(a, b, &product) ? Expression::kOverflow : in_range(product);
}

Number checked_power(Number base, Number exponent) {
  // Only the negative powers of 1 and -1 are whole, and they equal the positive ones.
  if (exponent < 0 && std::abs(base) != 1) return Expression::kUndefined;
  exponent = std::abs(exponent);
  Number result = 1;
  // Past an exponent of 64, every base but -1, 0 and 1 overflows, so only the parity matters.
  for (Number i = std::min(exponent, 64 + exponent % 2); i > 0 && is_number(result); --i) {
    result = checked_product(result, base);
  }
  return result;
}

/// No operand is unknown or has overflowed, and only those of a logical operator are undefined.
Number apply_to_known(Op op, Operands x) {
  const auto truths = [&] { return std::ranges::count_if(x, is_nonzero_number); };
  const auto copies = [&](Number a) { return std::ranges::count(x, a); };
  // clang-format off
  switch (op) {
    case Op::kNeg: return -x[0];
    case Op::kAbs: return std::abs(x[0]);
    case Op::kSqr: return checked_product(x[0], x[0]);
    case Op::kAdd: return in_range(x[0] + x[1]);
    case Op::kSub: return in_range(x[0] - x[1]);
    case Op::kMul: return checked_product(x[0], x[1]);
    case Op::kDiv: return x[1] == 0 ? Expression::kUndefined : x[0] / x[1];
    case Op::kMod: return x[1] == 0 ? Expression::kUndefined : x[0] % x[1];
    case Op::kPow: return checked_power(x[0], x[1]);
    case Op::kDist: return in_range(std::abs(x[0] - x[1]));
    case Op::kMin: return std::min(x[0], x[1]);
    case Op::kMax: return std::max(x[0], x[1]);
    case Op::kLt: return x[0] < x[1];
    case Op::kLe: return x[0] <= x[1];
    case Op::kGe: return x[0] >= x[1];
    case Op::kGt: return x[0] > x[1];
    case Op::kEq: return copies(x[0]) == std::ssize(x);
    case Op::kNe: return std::ranges::all_of(x, [&](Number a) { return copies(a) == 1; });
    case Op::kIn: return copies(x[0]) > 1;
    case Op::kNotIn: return copies(x[0]) == 1;
    case Op::kNot: return truths() == 0;
    case Op::kAnd: return truths() == std::ssize(x);
    case Op::kOr: return truths() > 0;
    case Op::kXor: return truths() % 2;
    case Op::kIff: return truths() % std::ssize(x) == 0;
    case Op::kImp: return counts_as_false(x[0]) || is_nonzero_number(x[1]);
    default: return Expression::kUnknown;
  }
  // clang-format on
}

Number require_no_overflow(Number x) {
  if (x != Expression::kOverflow) return x;
  throw InputError("a number in an <intension> passes the limit of 2^61");
}

bool is_associative(Op op) {
  return op == Op::kAdd || op == Op::kMul || op == Op::kMin || op == Op::kMax || op == Op::kAnd ||
         op == Op::kOr || op == Op::kXor;
}

}  // namespace

Number Expression::apply(Op op, Operands operands) {
  const Operands x = operands;
  if (op == Op::kIf) return counts_as_false(x[0]) ? x[2] : (is_number(x[0]) ? x[1] : x[0]);
  if (std::ranges::all_of(x, is_number)) return apply_to_known(op, x);

  const auto has = [&](Number special) { return std::ranges::find(x, special) != x.end(); };
  if (op == Op::kAnd && std::ranges::any_of(x, counts_as_false)) return 0;
  if (op == Op::kOr && std::ranges::any_of(x, is_nonzero_number)) return 1;
  if (op == Op::kImp && (counts_as_false(x[0]) || is_nonzero_number(x[1]))) return 1;
  if (op < Op::kNot && has(kUndefined)) return op < Op::kLt ? kUndefined : 0;
  if (has(kUnknown)) return kUnknown;
  return has(kOverflow) ? kOverflow : apply_to_known(op, x);
}

bool Expression::is_true(Number value) {
  return is_nonzero_number(require_no_overflow(value));
}

Expression::Expression(Op op, std::span<const Expression> operands) {
  const bool in_pairs = is_associative(op);
  for (const Expression& operand : operands) {
    const bool first = nodes_.empty();
    nodes_.insert(nodes_.end(), operand.nodes_.begin(), operand.nodes_.end());
    if (in_pairs && !first) append_operator(op, 2);
  }
  if (!in_pairs) append_operator(op, operands.size());
}

void Expression::append_operator(Op op, std::size_t arity) {
  const auto is_constant = [](const Node& node) { return node.op == Op::kConstant; };
  if (nodes_.size() != arity || !std::ranges::all_of(nodes_, is_constant)) {
    nodes_.push_back(
        {op, static_cast<std::uint32_t>(nodes_.size() + 1), static_cast<Number>(arity)});
    return;
  }
  std::vector<Number> values(arity);
  std::ranges::transform(nodes_, values.begin(), &Node::number);
  nodes_ = {{Op::kConstant, 1, apply(op, values)}};
}

std::optional<Number> Expression::as_constant() const {
  const Node& root = nodes_.back();
  return root.op == Op::kConstant && is_number(root.number) ? std::optional(root.number)
                                                            : std::nullopt;
}

std::optional<Var> Expression::as_variable() const {
  const Node& root = nodes_.back();
  return root.op == Op::kVariable ? std::optional(static_cast<Var>(root.number)) : std::nullopt;
}

std::vector<Var> Expression::renumber() {
  std::vector<Var> originals;
  std::map<Number, Number> renamed;
  for (Node& node : nodes_) {
    if (node.op != Op::kVariable) continue;
    const auto [known, fresh] = renamed.try_emplace(node.number, std::ssize(originals));
    if (fresh) originals.push_back(static_cast<Var>(node.number));
    node.number = known->second;
  }
  return originals;
}

Number Expression::evaluate(std::span<const Label> labels) const {
  // An allocation would cost more than most expressions do.
  Scratch<Number> stack(nodes_.size());
  Number* top = stack.span().data();
  for (const Node& node : nodes_) {
    const auto number = static_cast<std::size_t>(node.number);
    if (node.op > Op::kVariable) {
      top -= number;
      *top = apply(node.op, {top, number});
    } else {
      *top = node.op == Op::kConstant ? node.number : labels[number];
    }
    ++top;
  }
  return require_no_overflow(top[-1]);
}

}  // namespace lovasz::model
