#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "exec/context.hpp"
#include "exec/resumable.hpp"
#include "model/lit.hpp"

namespace lovasz::cnf {

/// CaDiCaL, with its effort counted as work and its search open to cancellation.
class Sat {
 public:
  enum class Answer : std::uint8_t { kUnknown, kYes, kNo };
  static constexpr std::uint64_t kWorkToAddLiteral = 25;

  /// The search first tries `first_phase` for every variable.
  Sat(std::uint32_t variables, const Control& control, bool first_phase = true);
  ~Sat();

  void add(std::span<const model::Lit> clause);
  void add(std::initializer_list<model::Lit> clause) { add(std::span(clause)); }
  /// Gives up after about `budget` work. Spends what it took on `meter`.
  Answer solve(std::span<const model::Lit> assumed, std::uint64_t budget, exec::Meter& meter);
  /// Goes on until it knows whether the clauses have a solution. Unless `also` is empty, it is one
  /// more clause, for this call alone.
  exec::Resumable<bool> satisfiable(std::span<const model::Lit> assumed, exec::Meter& meter,
                                    std::span<const model::Lit> also = {});
  /// The value of `lit` in the model. Valid after the answer kYes, until any other call.
  [[nodiscard]] bool holds(model::Lit lit) const;
  /// Whether the solver already knows that the clauses imply `lit`.
  [[nodiscard]] bool implied(model::Lit lit) const;
  /// Whether an assumption was needed for the answer kNo. Valid until any other call.
  [[nodiscard]] bool failed(model::Lit assumed) const;
  void prefer(model::Lit lit);
  /// From now on a conflict counts as work in proportion to the clauses so far. That is its cost at
  /// worst, in a netlist whose gates all propagate before it.
  void count_conflicts_by_size();
  void count_conflicts_like(const Sat& other);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace lovasz::cnf
