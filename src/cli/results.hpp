#pragma once

#include <string>

#include "lovasz/lovasz.hpp"

namespace lovasz::cli {

/// How a run ended: "ok", "unsatisfiable" or "unknown", and for the last two why.
struct Status {
  std::string word = "ok";
  std::string reason;
};

/// The model counting competition's lines.
std::string to_text(const Count& count, const Status& status);
std::string to_text(const Marginals& marginals, const Formula& formula, const Status& status,
                    bool bars);
std::string to_text(const SampleReport& report);
std::string listing_to_text(const SampleReport& report, bool unsatisfiable);
std::string to_text(const Analysis& analysis);
/// The SAT competition's lines.
std::string to_text(const Solution& solution, const Formula& formula);

std::string to_json(const Status& status);
std::string to_json(const Count& count, const Status& status);
std::string to_json(const Marginals& marginals, const Formula& formula, const Status& status);
std::string to_json(const Analysis& analysis);
std::string to_json(const CircuitSize& size, const Formula& formula);
std::string to_json(const Solution& solution);
std::string to_json(const SampleReport& report, std::uint64_t first, bool projected,
                    const Status& status);
std::string stopped_to_json(const Status& status, std::uint64_t samples, std::uint64_t first,
                            std::uint64_t seed);
std::string checked_to_json(std::uint64_t samples);

}  // namespace lovasz::cli
