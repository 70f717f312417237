#include "io/xcsp3/expression.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <numeric>

#include "io/lines.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io::xcsp3 {
namespace {

using Int = std::int64_t;
using Number = std::optional<Int>;
using Operands = std::span<const Int>;

/// Keeping every number this small keeps any sum or difference of two in range.
Int checked(Int value, bool overflowed = false) {
  if (overflowed || value > Int{1} << 61 || value < -(Int{1} << 61)) {
    throw InputError("a number in an <intension> passes the limit of 2^61");
  }
  return value;
}

Int times(Int a, Int b) {
  Int product = 0;
  const bool overflowed = __builtin_mul_overflow(a, b, &product);
  return checked(product, overflowed);
}

Number power(Operands x) {
  if (x[1] < 0) return {};
  Int result = 1;
  // Beyond 64, only the parity matters to the bases that do not overflow.
  for (Int i = std::min(x[1], 64 + x[1] % 2); i > 0; --i) result = times(result, x[0]);
  return result;
}

Int truths(Operands x) {
  return std::ssize(x) - std::ranges::count(x, 0);
}

Number all_differ(Operands x) {
  return std::ranges::all_of(x, [&](Int a) { return std::ranges::count(x, a) == 1; });
}

struct Operator {
  std::size_t least;
  std::size_t most;
  Number (*apply)(Operands);
};

const std::map<std::string_view, Operator>& operators() {
  constexpr std::size_t kMany = ~std::size_t{0};
  static const std::map<std::string_view, Operator> table{
      {"neg", {1, 1, [](Operands x) -> Number { return -x[0]; }}},
      {"abs", {1, 1, [](Operands x) -> Number { return std::abs(x[0]); }}},
      {"sqr", {1, 1, [](Operands x) -> Number { return times(x[0], x[0]); }}},
      {"add",
       {2, kMany,
        [](Operands x) -> Number {
          return std::accumulate(x.begin(), x.end(), Int{0},
                                 [](Int a, Int b) { return checked(a + b); });
        }}},
      {"mul",
       {2, kMany,
        [](Operands x) -> Number { return std::accumulate(x.begin(), x.end(), Int{1}, times); }}},
      {"sub", {2, 2, [](Operands x) -> Number { return checked(x[0] - x[1]); }}},
      {"dist", {2, 2, [](Operands x) -> Number { return checked(std::abs(x[0] - x[1])); }}},
      {"div", {2, 2, [](Operands x) { return x[1] == 0 ? Number() : x[0] / x[1]; }}},
      {"mod", {2, 2, [](Operands x) { return x[1] == 0 ? Number() : x[0] % x[1]; }}},
      {"pow", {2, 2, power}},
      {"min", {2, kMany, [](Operands x) -> Number { return std::ranges::min(x); }}},
      {"max", {2, kMany, [](Operands x) -> Number { return std::ranges::max(x); }}},
      {"lt", {2, 2, [](Operands x) -> Number { return x[0] < x[1]; }}},
      {"le", {2, 2, [](Operands x) -> Number { return x[0] <= x[1]; }}},
      {"ge", {2, 2, [](Operands x) -> Number { return x[0] >= x[1]; }}},
      {"gt", {2, 2, [](Operands x) -> Number { return x[0] > x[1]; }}},
      {"eq",
       {2, kMany,
        [](Operands x) -> Number { return std::ranges::count(x, x[0]) == std::ssize(x); }}},
      {"ne", {2, kMany, all_differ}},
      {"in", {1, kMany, [](Operands x) -> Number { return std::ranges::count(x, x[0]) > 1; }}},
      {"notin", {1, kMany, [](Operands x) -> Number { return std::ranges::count(x, x[0]) == 1; }}},
      {"not", {1, 1, [](Operands x) -> Number { return x[0] == 0; }}},
      {"and", {2, kMany, [](Operands x) -> Number { return truths(x) == std::ssize(x); }}},
      {"or", {2, kMany, [](Operands x) -> Number { return truths(x) > 0; }}},
      {"xor", {2, kMany, [](Operands x) -> Number { return truths(x) % 2; }}},
      {"iff", {2, kMany, [](Operands x) -> Number { return truths(x) % std::ssize(x) == 0; }}},
      {"imp", {2, 2, [](Operands x) -> Number { return x[0] == 0 || x[1] != 0; }}},
      {"if", {3, 3, nullptr}},
  };
  return table;
}

bool take(std::string_view& text, std::string_view token) {
  text = trimmed(text);
  if (!is_keyword(text.substr(0, token.size()), token)) return false;
  text.remove_prefix(token.size());
  return true;
}

}  // namespace

Expression::Expression(std::string_view text, const Variables& variables)
    : root_(parse(text, variables, 0)) {
  if (!trimmed(text).empty())
    throw InputError("expected the end of the expression, found " + quote(trimmed(text)));
}

Expression::Node Expression::parse(std::string_view& text, const Variables& variables, int depth) {
  if (depth > kMaxNesting)
    throw InputError("an expression passes the limit of " + std::to_string(kMaxNesting) +
                     " levels of nesting");
  const std::size_t end = std::min(text.find_first_of("(),"), text.size());
  const std::string_view name = trimmed(text.substr(0, end));
  text.remove_prefix(end);
  if (!take(text, "(")) {
    if (to_integer(name)) return {Node::Kind::kConstant, integer(name)};
    scope_.push_back(variables.single(name));
    return {Node::Kind::kVariable, std::ssize(scope_) - 1};
  }
  const std::string word = lowered(name);
  const auto found = operators().find(word);
  if (found == operators().end())
    throw InputError("the operator " + quote(name) + " is not supported");
  Node node{word == "if" ? Node::Kind::kIf : Node::Kind::kOperation, 0, found->second.apply};
  if (word == "in" || word == "notin") {
    // The members of the set follow the first operand.
    node.operands.push_back(parse(text, variables, depth + 1));
    if (!take(text, ",") || !take(text, "set") || !take(text, "("))
      throw InputError(quote(name) + " needs a set(...)");
    parse_operands(text, variables, depth, node);
    if (!take(text, ")")) throw InputError("expected ')' after the set");
  } else {
    parse_operands(text, variables, depth, node);
  }
  if (node.operands.size() < found->second.least || node.operands.size() > found->second.most) {
    throw InputError(quote(name) + " has the wrong number of operands");
  }
  return node;
}

void Expression::parse_operands(std::string_view& text, const Variables& variables, int depth,
                                Node& node) {
  if (take(text, ")")) return;
  do {
    node.operands.push_back(parse(text, variables, depth + 1));
  } while (take(text, ","));
  if (!take(text, ")"))
    throw InputError("expected ')', found " + (text.empty() ? "nothing" : quote(text)));
}

Expression::Number Expression::evaluate(const Node& node, std::span<const model::Label> values) {
  if (node.kind == Node::Kind::kConstant) return node.number;
  if (node.kind == Node::Kind::kVariable) return values[static_cast<std::size_t>(node.number)];
  if (node.kind == Node::Kind::kIf) {
    const Number test = evaluate(node.operands[0], values);
    return test ? evaluate(node.operands[*test != 0 ? 1 : 2], values) : test;
  }
  std::vector<Int> operands;
  operands.reserve(node.operands.size());
  for (const Node& operand : node.operands) {
    const Number value = evaluate(operand, values);
    if (!value) return {};
    operands.push_back(*value);
  }
  return node.operation(operands);
}

}  // namespace lovasz::io::xcsp3
