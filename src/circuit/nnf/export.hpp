#pragma once

#include "circuit/float_evaluation.hpp"
#include "model/nnf.hpp"

namespace lovasz::circuit {

/// Joins the parts of a problem into one circuit over its shown variables. Those of the encoding
/// are left out, which changes no count, since the others define them.
class NnfBuilder {
 public:
  NnfBuilder(const model::Problem& problem, const Control& control);

  void add_fixed(model::Pin pin);
  void add_free(Var v);
  /// The part must keep its shown variables, and be evaluated without weights to a positive count.
  void add(const FloatEvaluation& part, std::span<const Var> variables);
  model::Nnf finish();

 private:
  static constexpr std::uint32_t kRoot = 0;
  static constexpr std::uint32_t kTrue = 1;
  struct Conjunction {
    std::vector<Lit> literals;
    std::vector<std::uint32_t> children;

    /// Gives all the literals this truth value.
    void add(std::span<const Lit> equal, bool value) {
      for (const Lit lit : equal) literals.push_back(value ? lit : ~lit);
    }
    void add(std::uint32_t child) {
      if (child != kTrue) children.push_back(child);
    }
  };

  std::uint32_t add_node(model::Nnf::Kind kind);
  void add_edge(std::uint32_t from, const Conjunction& to);
  std::uint32_t add_or(std::span<const Conjunction> edges);
  std::uint32_t add_free_in_part(const FloatEvaluation& part, Var v, std::span<const Lit> equal);
  /// For each variable of the part's circuit, the literals of Booleans that equal it.
  [[nodiscard]] std::vector<std::vector<Lit>> equal_literals(const Compilation& part,
                                                             std::span<const Var> variables) const;

  const model::Problem& problem_;
  model::BooleanNumbers booleans_;
  exec::Meter meter_;
  model::Nnf made_;
  Conjunction root_;
};

model::Nnf false_circuit();

}  // namespace lovasz::circuit
