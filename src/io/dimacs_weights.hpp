#pragma once

#include <gmpxx.h>

#include <array>
#include <map>
#include <optional>
#include <string_view>

#include "io/lines.hpp"
#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// The weights of a DIMACS file. The dialects differ in what a missing weight means, and the
/// dialect is known only once the whole file is read, so the weights are collected until apply().
class DimacsWeights {
 public:
  DimacsWeights(const Lines& lines, const ReadOptions& options)
      : lines_(lines), options_(options) {}

  /// Records a header of `p wcnf` or `p wpcnf`, as in the counting competition of 2020.
  void declare_weighted() { declared_ = true; }
  /// Reads the rest of a `c p weight` line.
  void literal_line(std::string_view rest);
  /// Reads the rest of a `w` line.
  void w_line(std::string_view rest);
  /// Reads the rest of miniC2D's `c weights` line: each variable's positive and negative weight.
  void list_line(std::string_view rest);

  /// present() and in_cachet_dialect() describe the file even if the options ignore its weights.
  [[nodiscard]] bool present() const { return by_variable_ || by_literal_; }
  [[nodiscard]] bool in_cachet_dialect() const {
    return by_variable_ && !by_literal_ && !declared_;
  }

  [[nodiscard]] bool has(model::Var v) const { return entries_.contains(v); }
  /// The highest variable that has a weight, from 1, and its line. 0 if there is none.
  [[nodiscard]] std::pair<std::uint32_t, std::uint64_t> highest() const;
  /// `projected` says that the file has a projection, even if the options ignore it.
  void apply(model::Problem& problem, bool projected) const;

 private:
  struct Entry {
    /// The weights of the negative and the positive literal, in that order.
    std::array<std::optional<mpq_class>, 2> of;
    std::uint64_t line = 0;
    /// Set by a `w` line with no closing 0, as in Cachet. A lone weight is then a probability.
    bool probability = false;
  };

  Entry& set(model::Lit lit, const mpq_class& weight);
  /// The weight of the literal that a variable's one weight line leaves out.
  [[nodiscard]] mpq_class missing_weight(model::Var v, const Entry& entry, bool& warned) const;
  void apply_cachet_default(model::Problem& problem) const;

  const Lines& lines_;
  const ReadOptions& options_;
  std::map<model::Var, Entry> entries_;
  bool declared_ = false;
  bool by_variable_ = false;
  bool by_literal_ = false;
  /// The shortest `c weights` line: how many numbers it has, and where it is.
  std::optional<std::pair<std::size_t, std::uint64_t>> shortest_list_;
};

std::string hidden_weight_warning(std::string_view variable);

}  // namespace lovasz::io
