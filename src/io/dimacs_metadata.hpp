#pragma once

#include <gmpxx.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/dimacs_names.hpp"
#include "io/dimacs_weights.hpp"
#include "io/lines.hpp"
#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// The lines of a DIMACS file that are not constraints: names, projection, weights, count type and
/// multiplier. They may precede the header, so they are checked against it at the end of the file.
class DimacsMetadata {
 public:
  DimacsMetadata(const Lines& lines, const ReadOptions& options)
      : lines_(lines), options_(options), weights_(lines, options) {}

  /// Reads the rest of a line that starts with `c`.
  void comment(std::string_view rest);
  void warn_if_multiplier(std::string_view comment) const;
  /// Reads the rest of a line that starts with `vp`, `c ind` or `c p show`.
  void projection(std::string_view rest);
  [[nodiscard]] DimacsWeights& weights() { return weights_; }

  /// The highest variable that a projection or a weight names, from 1, and its line.
  [[nodiscard]] std::pair<std::uint32_t, std::uint64_t> highest() const {
    return std::max(highest_shown_, weights_.highest());
  }
  /// Which variables of `c p optshow` join the projection. A circuit has them all.
  enum class Defined : std::uint8_t { kWeighted, kAll };
  void apply(model::Problem& problem, Defined defined = Defined::kWeighted);

 private:
  void competition_line(std::string_view rest);
  void read_variables(std::string_view rest, std::vector<model::Var>& into);
  void apply_projection(model::Problem& problem, Defined defined);
  void multiplier(std::string_view rest);
  void compare_with_type(const model::Problem& problem) const;

  const Lines& lines_;
  const ReadOptions& options_;
  /// Set by any projection line, even if the options say to ignore the projection.
  bool projected_ = false;
  bool warned_of_directive_ = false;
  std::vector<model::Var> shown_;
  /// Those of `c p optshow`: Arjun's list of the shown variables, and of others that they define.
  std::vector<model::Var> defined_;
  std::pair<std::uint32_t, std::uint64_t> highest_shown_;
  DimacsWeights weights_;
  DimacsNames names_;
  mpq_class multiplier_ = 1;
  /// The type on the `c t` line, if "mc", "wmc" or "pmc". No other type can conflict with the file.
  std::string type_;
  std::uint64_t type_line_ = 0;
};

}  // namespace lovasz::io
