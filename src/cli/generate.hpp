#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "cli/arguments.hpp"

namespace lovasz::cli {

struct Family {
  std::string_view name;
  /// The words that follow the name.
  std::string_view operands;
  std::string_view help;
};

const std::vector<Family>& families();
std::vector<std::string_view> family_names();
/// Fills in the family and its numbers. Throws InputError.
void parse_family(std::span<const std::string> words, Arguments& a);

/// Whether the seed is worth a mention: it was given, or the family is random.
bool names_seed(const Arguments& a);

/// Writes the formula in its family's format. Except in UAI, a comment comes first, with the
/// command that reproduces it.
void write_generated(const Arguments& a, std::uint64_t seed, const Sink& sink);

}  // namespace lovasz::cli
