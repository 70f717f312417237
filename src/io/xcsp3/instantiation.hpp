#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "io/array_names.hpp"

namespace lovasz::io::xcsp3 {

/// Reads the `<instantiation>` elements in which XCSP3's solvers print solutions.
class InstantiationReader {
 public:
  struct Assignment {
    /// They count from 1.
    std::vector<std::uint32_t> variables;
    std::vector<std::int64_t> labels;
  };

  /// Each variable of `shown` needs a value, unless it is in no constraint.
  InstantiationReader(const model::Problem& problem, std::span<const std::uint32_t> shown);

  /// Throws InputError.
  [[nodiscard]] Assignment read(std::string_view element) const;

 private:
  const model::Problem& problem_;
  ArrayNames names_;
  std::vector<model::Var> needed_;
};

}  // namespace lovasz::io::xcsp3
