#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cnf/cnf.hpp"
#include "cnf/propagator.hpp"
#include "model/union_find.hpp"

namespace lovasz::methods {

using model::Lit;
using model::Var;

/// A sorted range of the splitter's stack: connected unset variables, then unsatisfied clauses.
struct Component {
  std::size_t start = 0;
  std::uint32_t variables = 0;
  std::uint32_t clauses = 0;
};

/// Splits what an assignment leaves of a component into components.
class Splitter {
 public:
  struct Mark {
    std::size_t items, components;
  };

  /// Starts with one component, which holds every clause and every variable not removed from `cnf`.
  Splitter(const cnf::Cnf& cnf, const cnf::Propagator& propagator, exec::Meter& meter);

  /// Pushes the components, smallest first. Appends the code of each literal that is set, and
  /// each variable that is left in no clause.
  void split(Component parent, std::vector<std::uint32_t>& literals, std::vector<Var>& free);

  /// Starts again with one component, the union of some that another splitter of the formula holds.
  /// Only the components that it is split into have keys.
  void restart(const Splitter& other, std::span<const Component> components);

  [[nodiscard]] Component operator[](std::size_t i) const { return components_[i]; }
  [[nodiscard]] std::span<const Component> components() const { return components_; }
  [[nodiscard]] std::span<const Var> variables(Component component) const {
    return {items_.data() + component.start, component.variables};
  }
  /// In how many of its component's clauses a variable is. Valid until that component is split.
  [[nodiscard]] std::uint32_t frequency(Var v) const { return frequency_[v]; }
  /// Bytes that determine the component's formula, valid until the next call. A clause that has
  /// lost no literal is left out, since its variables imply it.
  std::span<const std::uint8_t> key(Component component);

  [[nodiscard]] Mark mark() const { return {used_, components_.size()}; }
  void undo(Mark mark) {
    used_ = mark.items;
    components_.resize(mark.components);
  }
  [[nodiscard]] std::size_t bytes() const { return 4 * items_.size(); }

 private:
  /// A clause that is not satisfied: twice its number, plus 1 if it has lost a literal.
  struct OpenClause {
    std::uint32_t item;
    Var anchor;
  };

  [[nodiscard]] std::span<const std::uint32_t> clauses(Component component) const {
    return {items_.data() + component.start + component.variables, component.clauses};
  }
  void join_by_clauses(Component parent);

  const cnf::Propagator& propagator_;
  exec::Meter& meter_;
  model::Lists<Lit> clauses_;
  std::vector<std::uint32_t> items_;
  std::size_t used_ = 0;
  std::vector<Component> components_;
  model::UnionFind sets_;
  std::vector<std::uint32_t> frequency_;
  std::vector<std::uint32_t> label_;
  std::vector<OpenClause> open_;
  std::vector<Var> unset_;
  std::vector<std::uint8_t> key_;
};

}  // namespace lovasz::methods
