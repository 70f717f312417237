#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "model/constraint.hpp"

namespace lovasz::model {

/// Values by position in a scope, of which some may be kUnset.
using Tuple = std::span<const Value>;
/// The domain at each position. Only those of unset positions may be looked at.
using Domains = std::span<const Domain* const>;

/// A kind of constraint, apart from any variables, so that many constraints can share one.
///
/// A kind need only read values from left to right, as an automaton. The other questions have
/// exact default answers from that, which kinds replace with closed forms.
class Relation {
 public:
  using State = std::vector<std::int64_t>;
  enum class Verdict : std::uint8_t { kOpen, kSatisfied, kViolated };

  /// The most states that one layer of an automaton may have.
  static constexpr std::size_t kMostStates = 1 << 18;

  Relation() = default;
  Relation(const Relation&) = delete;
  Relation& operator=(const Relation&) = delete;
  virtual ~Relation() = default;

  /// Reads the value at `position` of `size`, starting from an empty state. The last decides.
  virtual Verdict step(State& state, std::size_t position, std::size_t size, Value value) const = 0;

  [[nodiscard]] virtual bool violated(Tuple full) const = 0;
  /// Whether every completion satisfies it. It may miss that while some position is unset.
  [[nodiscard]] virtual bool satisfied(Tuple tuple, Domains domains) const = 0;
  /// Throws OutOfReach if that takes too many states.
  [[nodiscard]] virtual double violation_probability(Tuple tuple, Domains domains) const;
  virtual void draw_violating(std::span<Value> tuple, Domains domains, const Bits& bits) const;

  /// Lists partial tuples whose completions are exactly the violating ones, if there are few.
  /// Otherwise it lists none, and returns false.
  virtual bool nogoods(Tuple /*tuple*/, Domains /*domains*/,
                       const std::function<void(Tuple)>& /*emit*/) const {
    return false;
  }
  /// Relations with smaller automata that all hold exactly when this one does, if it has such.
  [[nodiscard]] virtual std::vector<std::shared_ptr<const Relation>> conjuncts(
      Tuple /*tuple*/, Domains /*domains*/) const {
    return {};
  }
  /// Set if its probabilities can only be had by trying every tuple: a bound, or 1 if none is
  /// known.
  [[nodiscard]] virtual std::optional<double> opaque() const { return {}; }
};

using RelationPtr = std::shared_ptr<const Relation>;

/// A relation applied to variables. Some of its positions may hold constants instead.
class Related final : public Constraint {
 public:
  /// `constants` is empty, or has kUnset at the positions of the scope's variables.
  Related(RelationPtr relation, std::vector<Lit> scope, std::vector<Value> constants = {},
          double bound_factor = 1)
      : Constraint(std::move(scope)),
        relation_(std::move(relation)),
        constants_(std::move(constants)),
        bound_factor_(bound_factor) {}

  [[nodiscard]] const Relation& relation() const { return *relation_; }
  /// The relation's positions: the constants, with kUnset for each variable in turn.
  [[nodiscard]] std::vector<Value> positions() const {
    return constants_.empty() ? std::vector<Value>(scope().size(), kUnset) : constants_;
  }

  /// By position; null for a constant.
  [[nodiscard]] std::vector<const Domain*> domains(const Measure& measure) const;
  /// As Relation::nogoods(), with tuples over the scope.
  bool nogoods(const Measure& measure, const std::function<void(Tuple)>& emit) const;

  [[nodiscard]] bool violated(std::span<const Value> tuple) const override;
  [[nodiscard]] bool satisfied(Values pins, const Measure& measure) const override;
  [[nodiscard]] double violation_probability(Values pins, const Measure& measure) const override;
  void draw_violating(Values pins, const Measure& measure, const Bits& bits,
                      std::span<Value> tuple) const override;
  [[nodiscard]] std::shared_ptr<const Constraint> restricted(
      Values pins, const Measure& measure, std::span<const Var> rename) const override;
  [[nodiscard]] std::optional<double> opaque() const override;

 private:
  template <class Ask>
  auto gathered(Values pins, const Measure& measure, const Ask& ask) const;

  RelationPtr relation_;
  std::vector<Value> constants_;
  /// How much more likely the constants can have made a violation.
  double bound_factor_;
};

/// Visits every way to fill in the unset positions.
void for_each_completion(Tuple partial, Domains domains, const std::function<void(Tuple)>& visit);

/// A uniform number in [0, 1).
inline double uniform(const Bits& bits) {
  return static_cast<double>(bits() >> 11) * 0x1p-53;
}
/// An index in proportion to `masses`, of which one at least is positive.
Value draw_by_mass(std::span<const double> masses, const Bits& bits);

}  // namespace lovasz::model
