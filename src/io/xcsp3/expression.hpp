#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "io/xcsp3/variables.hpp"

namespace lovasz::io::xcsp3 {

/// The functional notation of <intension>, such as eq(add(x,y),3).
class Expression {
 public:
  Expression(std::string_view text, const Variables& variables);

  /// A variable for each place where one stands.
  [[nodiscard]] const std::vector<model::Var>& scope() const { return scope_; }
  /// A division by zero makes it false. Throws InputError if a number overflows.
  [[nodiscard]] bool holds(std::span<const model::Label> values) const {
    return evaluate(root_, values).value_or(0) != 0;
  }

 private:
  using Number = std::optional<std::int64_t>;
  using Operation = Number (*)(std::span<const std::int64_t>);

  struct Node {
    /// A leaf is a constant, or a place in the scope.
    enum class Kind : std::uint8_t { kConstant, kVariable, kOperation, kIf };

    Kind kind = Kind::kConstant;
    std::int64_t number = 0;
    Operation operation = nullptr;
    std::vector<Node> operands;
  };

  Node parse(std::string_view& text, const Variables& variables, int depth);
  void parse_operands(std::string_view& text, const Variables& variables, int depth, Node& node);
  static Number evaluate(const Node& node, std::span<const model::Label> values);

  std::vector<model::Var> scope_;
  Node root_;
};

}  // namespace lovasz::io::xcsp3
