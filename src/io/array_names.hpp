#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::io {

/// Finds the variables whose names have the form `x[2][0]`, by references such as `x[][0..3]`.
class ArrayNames {
 public:
  explicit ArrayNames(const model::Problem& problem);

  /// The variables in the order of their indices, or none if the reference fits no name. A last
  /// `[]` stands for all further dimensions too. A name without brackets finds itself. Throws
  /// InputError for a range that passes the end of the array.
  [[nodiscard]] std::vector<model::Var> find(std::string_view reference) const;
  /// The same, with kNoVar for each cell that has no variable, as XCSP3's solutions list them.
  [[nodiscard]] std::vector<model::Var> find_with_gaps(std::string_view reference) const;

 private:
  using Indices = std::vector<std::int64_t>;
  using Cells = std::vector<std::pair<Indices, model::Var>>;

  [[nodiscard]] Cells matching(std::string_view reference) const;
  [[nodiscard]] std::int64_t highest_index(std::string_view array, std::size_t dimension) const;

  /// By the name before the brackets. The cells are sorted.
  std::map<std::string, Cells, std::less<>> arrays_;
};

}  // namespace lovasz::io
