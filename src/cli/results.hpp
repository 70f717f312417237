#pragma once

#include <string>

#include "lovasz/lovasz.hpp"

namespace lovasz::cli {

/// The model counting competition's lines.
std::string to_text(const Count& count);
std::string to_text(const Marginals& marginals, const Formula& formula, bool bars);
std::string to_text(const Analysis& analysis);
/// The SAT competition's lines.
std::string to_text(const Solution& solution, const Formula& formula);

/// How a run ended: "ok", "unsatisfiable" or "unknown", and for the last two why.
struct Status {
  std::string word = "ok";
  std::string reason;
};

std::string to_json(const Status& status);
std::string to_json(const Count& count);
std::string to_json(const Marginals& marginals, const Formula& formula);
std::string to_json(const Analysis& analysis);
std::string to_json(const Solution& solution);
std::string to_json(const SampleReport& report, std::uint64_t first, const Status& status);
std::string checked_to_json(std::uint64_t samples);

}  // namespace lovasz::cli
